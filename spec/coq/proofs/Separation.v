(** A point that no direction of V separates from a polytope agrees on V with a point of the polytope.
    The proof eliminates one direction after the other, as Fourier and Motzkin do. *)
Require Export Best.

Lemma between (lows highs : list Q) : (forall a b, In a lows -> In b highs -> a < b) ->
  exists t, (forall a, In a lows -> a < t) /\ (forall b, In b highs -> t < b).
Proof.
  assert (Hup : forall a l, (forall b, In b l -> a < b) -> exists t, a < t /\ forall b, In b l -> t < b).
  { intros a l H. destruct (small_some _ (small_all _ l (fun b _ => small_positive (b - a) (-1)))) as (d & Hd & K).
    exists (a + d). split; [lra|]. intros b Hb. specialize (H b Hb). specialize (K b Hb). lra. }
  induction lows as [|a lows IH]; intros H.
  - clear. induction highs as [|b l (t & _ & Ht)]; [now exists 0|]. exists (Qmin t (b - 1)).
    pose proof (Q.min_spec t (b - 1)). split; [easy|]. intros c [<-|Hc%Ht]; lra.
  - destruct IH as (t & Ht & Ht'); auto with datatypes.
    destruct (Hup a highs) as (u & Hu & Hu'); auto with datatypes. exists (Qmax t u).
    pose proof (Q.max_spec t u). split; [intros c [<-|Hc%Ht]; lra|].
    intros b Hb. specialize (Ht' b Hb). specialize (Hu' b Hb). lra.
Qed.

Section Elimination.
  (** [f c] is a linear form for each point [c], and the [good] points are a convex set. *)
  Context (S : system) {T : Type} (good : T -> Prop) (f : T -> vector -> Q) (mix : Q -> T -> T -> T).
  Hypothesis f_linear : forall c u t v, f c (fun s => u s + t * v s) == f c u + t * f c v.
  Hypothesis f_mix : forall t c d v, f (mix t c d) v == t * f c v + (1 - t) * f d v.
  Hypothesis good_mix : forall t c d, 0 <= t <= 1 -> good c -> good d -> good (mix t c d).

  Definition surrounds (L : list T) : Prop := forall v, V S v -> exists c, In c L /\ 0 <= f c v.

  Section Direction.
    Variables (w : vector) (L : list T).
    Let above := filter (fun c => positive_number (f c w)) L.
    Let below := filter (fun c => positive_number (- f c w)) L.
    Let share c d := - f d w / (f c w - f d w).

    Definition section : list T :=
      filter (fun c => is_zero (f c w)) L ++ map (fun e => mix (share (fst e) (snd e)) (fst e) (snd e)) (list_prod above below).

    Lemma share_spec c d : In c above -> In d below ->
      In c L /\ In d L /\ 0 < f c w /\ f d w < 0 /\ 0 < share c d < 1 /\ share c d * f c w + (1 - share c d) * f d w == 0.
    Proof.
      intros [? Hc]%filter_In [? Hd]%filter_In.
      destruct (positive_spec (f c w)), (positive_spec (- f d w)); try easy.
      assert (E : share c d * (f c w - f d w) == - f d w) by (unfold share; field; lra).
      repeat split; trivial; nra.
    Qed.

    Lemma section_within (P : T -> Prop) : (forall t c d, 0 <= t <= 1 -> P c -> P d -> P (mix t c d)) ->
      (forall c, In c L -> P c) -> forall c, In c section -> P c /\ f c w == 0.
    Proof.
      intros Hmix HL ? [[Hc Z]%filter_In|([c d] & <- & [Hc Hd]%in_prod_iff)%in_map_iff]%in_app_or.
      - split; auto. revert Z. now case zero_spec.
      - destruct (share_spec c d Hc Hd) as (? & ? & ?). cbn [fst snd]. rewrite f_mix. split; [apply Hmix; auto|]; lra.
    Qed.

    Lemma section_surrounds : V S w -> surrounds L -> surrounds section.
    Proof.
      intros Hw HL v Hv. destruct (find (fun c => Qle_bool 0 (f c v)) section) as [c|] eqn:E.
      { apply find_some in E as [? ?%Qle_bool_iff]. eauto. }
      assert (Hneg : forall c, In c section -> f c v < 0).
      { intros c Hc%(find_none _ _ E). apply Qnot_le_lt. rewrite <- Qle_bool_iff. now rewrite Hc. }
      set (root := fun c => - f c v / f c w).
      assert (Hroot : forall c, ~ f c w == 0 -> f c v == - root c * f c w) by (intros; unfold root; now field).
      clearbody root. destruct (between (map root below) (map root above)) as (t & Hlow & Hhigh).
      { intros ? ? (d & <- & Hd)%in_map_iff (c & <- & Hc)%in_map_iff.
        destruct (share_spec c d Hc Hd) as (_ & _ & Pc & Nd & Hs & Z).
        assert (K : f (mix (share c d) c d) v < 0).
        { apply Hneg, in_or_app. right. apply in_map_iff. exists (c, d). auto using in_prod. }
        rewrite f_mix, (Hroot c), (Hroot d) in K by lra.
        assert (Hpos : 0 < share c d * f c w) by nra. set (k := share c d) in *. clearbody k.
        assert (Z' : root d * (k * f c w + (1 - k) * f d w) == 0) by (rewrite Z; ring).
        apply (Qmult_lt_l _ _ _ Hpos). lra. }
      destruct (HL _ (V_linear S v t w Hv Hw)) as (c & Hc & K). rewrite f_linear in K. exfalso.
      destruct (Q_dec (f c w) 0) as [[N|P]|Z].
      - enough (root c < t) by (rewrite Hroot in K by lra; nra).
        apply Hlow, in_map, filter_In. split; trivial. destruct (positive_spec (- f c w)); [trivial|lra].
      - enough (t < root c) by (rewrite Hroot in K by lra; nra).
        apply Hhigh, in_map, filter_In. split; trivial. destruct (positive_spec (f c w)); [trivial|lra].
      - enough (f c v < 0) by (rewrite Z in K; lra).
        apply Hneg, in_or_app. left. apply filter_In. now destruct (zero_spec (f c w)).
    Qed.
  End Direction.

  Lemma separation L ws : surrounds L -> (forall c, In c L -> good c) -> (forall w, In w ws -> V S w) ->
    exists c, good c /\ forall w, In w ws -> f c w == 0.
  Proof.
    intros HL Hgood Hws.
    enough (exists L, surrounds L /\ forall c, In c L -> good c /\ forall w, In w ws -> f c w == 0) as (K & HK & H).
    { destruct (HK _ (V_zero S)) as (c & ? & _). eauto. }
    induction ws as [|w ws IH]; [exists L; split; [trivial|split; [auto|easy]]|].
    destruct IH as (K & HK & H); auto with datatypes. exists (section w K).
    split; [apply section_surrounds; auto with datatypes|]. intros c Hc.
    destruct (section_within w K (fun c => good c /\ forall w, In w ws -> f c w == 0)) with (c := c) as [[? ?] ?]; trivial.
    - intros t a b Ht [? Za] [? Zb]. split; auto. intros u Hu. rewrite f_mix, Za, Zb by trivial. ring.
    - split; trivial. intros u [<-|]; auto.
  Qed.
End Elimination.

Definition excluded_middle : Prop := forall P : Prop, P \/ ~ P.

(** Finitely many vectors span V on the states below [n]. *)
Lemma finite_span S n : excluded_middle -> exists ws, (forall w, In w ws -> V S w) /\
  forall v, V S v -> exists u, V S u /\ (forall s, (s < n)%N -> u s == 0) /\
    forall mu nu, (forall w, In w ws -> dot mu w == dot nu w) -> dot mu v - dot nu v == dot mu u - dot nu u.
Proof.
  intros EM. induction n as [|n (ws & Hws & IH)] using N.peano_ind.
  { exists []. split; [easy|]. intros v Hv. exists v. split; trivial. split; [lia|easy]. }
  destruct (EM (exists w, V S w /\ (forall s, (s < n)%N -> w s == 0) /\ ~ w n == 0)) as [(w & Hw & Zw & Nw)|None].
  - exists (w :: ws). split; [intros ? [<-|]; auto|]. intros v (u & Hu & Zu & E)%IH.
    exists (fun s => u s + - (u n / w n) * w s). split; [now apply V_linear|]. split.
    + intros s Hs. destruct (N.eq_dec s n) as [->|]; [now field|]. rewrite (Zu s), (Zw s) by lia. ring.
    + intros mu nu H. rewrite E, !dot_linear, (H w); auto with datatypes. ring.
  - exists ws. split; trivial. intros v (u & Hu & Zu & E)%IH. exists u. split; trivial. split; trivial.
    intros s Hs. destruct (N.eq_dec s n) as [->|]; [|apply Zu; lia].
    destruct (Qeq_dec (u n) 0); trivial. destruct None. eauto.
Qed.
