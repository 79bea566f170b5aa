(** The lower bound: rules TrialHigh, TrialLow, TrialEnds and TrialRoot. *)
Require Export Offers.
Require Import BoundsData.

Fixpoint lookup {A} (l : list (N * A)) (s : N) : option A :=
  match l with [] => None | (t, a) :: rest => if (t =? s)%N then Some a else lookup rest s end.

Lemma lookup_in {A} (l : list (N * A)) s a : lookup l s = Some a -> In (s, a) l.
Proof. induction l as [|[t b] l IH]; simpl; [easy|]. destruct (N.eqb_spec t s) as [->|]; [intros [= ->]|]; auto. Qed.

Definition by_low (f : low_entry -> Q) (o : trial_offer) : vector := fun s => match lookup (low_table o) s with Some e => f e | None => 0 end.
Definition low : trial_offer -> vector := by_low low_value.
Definition high (o : trial_offer) : vector := fun s => match lookup (high_table o) s with Some q => q | None => 1 end.
Definition ranked (k : N) : trial_offer -> vector := by_low (fun e => if (k <=? low_rank e)%N then 1 else 0).

(** [moved], in lowest terms. *)
Definition moved_product (friend : bool) (P : list row) (u : vector) : Q :=
  sign_of friend * best_product P (fun s => sign_of friend * u s).

Lemma moved_product_eq friend P u : moved_product friend P u == moved friend P u.
Proof. unfold moved_product. now rewrite best_product_eq. Qed.

Definition added {X} (f : X -> Q) (l : list X) : Q := fold_right (fun a => add (lowest (f a))) 0 l.

Lemma added_eq {X} (f g : X -> Q) l : (forall a, f a == g a) -> added f l == sum g l.
Proof. intros H. induction l as [|a l IH]; [easy|]. cbn [added fold_right sum]. fold (added f l). now rewrite add_eq, lowest_eq, IH, H. Qed.

Lemma moved_monotone friend P u v : (forall p, In p P -> nonnegative p) -> (forall s, u s <= v s) -> moved friend P u <= moved friend P v.
Proof.
  intros HP H. destruct (nil_or_not P) as [->|Hsome]; [rewrite !moved_nil; lra|].
  destruct (moved_attained friend P u Hsome) as (p & Hp & -> & Kp), (moved_attained friend P v Hsome) as (q & Hq & -> & Kq).
  generalize (Kp q Hq) (Kq p Hp) (dot_at_most p u v (HP p Hp) H) (dot_at_most q u v (HP q Hq) H). destruct friend; lra.
Qed.

Fixpoint power (q : Q) (n : nat) : Q := match n with O => 1 | S n => q * power q n end.

Lemma power_range q n : 0 < q <= 1 -> 0 < power q n <= 1.
Proof. intros Hq. induction n; simpl; nra. Qed.

Lemma power_falls q n m : 0 < q <= 1 -> (n <= m)%nat -> power q m <= power q n.
Proof. intros Hq. induction 1 as [|m _ IH]; [lra|]. simpl. generalize (power_range q m Hq). nra. Qed.

(** What holds of some number, and then of a fixed part of it, holds of arbitrarily small ones. *)
Lemma shrinks (P : Q -> Prop) d start e : 0 < d -> 0 < e -> (forall a b, P a -> a <= b -> P b) ->
  (forall a, 0 <= a -> P a -> P ((1 - d) * a)) -> P start -> P e.
Proof.
  intros Hd He Hup Hstep. destruct (Qarchimedean (start / (e * d))) as [n Hn].
  assert (L : start <= (Z.pos n # 1) * (e * d)).
  { assert (E : start == start / (e * d) * (e * d)) by (field; lra). assert (0 < e * d) by nra. rewrite E at 1. apply Qmult_le_compat_r; lra. }
  assert (L' : start <= e + ((Z.pos n # 1) - 1) * (e * d) + e * d) by lra. clear Hn L. revert start L'.
  assert (Hnext : forall a, P a -> P e \/ exists b, P b /\ b <= a - e * d).
  { intros a Ha. destruct (Qlt_le_dec e a); [right|eauto]. exists ((1 - d) * a). split; [apply Hstep; [lra|trivial]|nra]. }
  induction n as [|n IH] using Pos.peano_ind; intros a L [|(b & Hb & K)]%Hnext; trivial.
  - apply (Hup b); [trivial|lra].
  - apply (IH b); trivial. assert (E : Z.pos (Pos.succ n) # 1 == (Z.pos n # 1) + 1) by (unfold Qeq, Qplus; simpl; lia). rewrite E in L. lra.
Qed.

Lemma small_under x : for_small (fun d => 0 < x -> d <= x).
Proof. destruct (Qlt_le_dec 0 x); [exists x; split; [trivial|intros; lra]|apply small_always; intros; lra]. Qed.

Section Trial.
  Variables (S : system) (group : N -> N) (offer_at : N -> trial_offer).
  Notation blend := (blend S offer_at).
  Notation after := (after S offer_at).
  Notation open_for := (open_for S).
  Notation cut := (cut S offer_at).

  Definition check_high (o : trial_offer) (e : N * Q) : result unit :=
    require "TrialHigh" (Qle_bool 0 (snd e) &&
      Qle_bool (score o + added (fun t => moved_product (friend t) (open_for t (fst e)) (after t high (score o))) (offer_terms o)) (snd e)).

  Definition high_holds (o : trial_offer) (e : N * Q) : Prop := 0 <= snd e /\ yield_by S offer_at high o (fst e) <= snd e.

  Lemma TrialHigh_sound o e : proves (check_high o e) (high_holds o e).
  Proof.
    unfold check_high. need [?%Qle_bool_iff L%Qle_bool_iff]%andb_prop. split; trivial.
    erewrite added_eq in L; [exact L|]. intros t. apply moved_product_eq.
  Qed.

  (** Each term with its allowed moves. *)
  Fixpoint allowed (s : N) (terms : list term) (picks : list N) : result (list (term * list row)) :=
    match terms with
    | [] => require "TrialLow" (is_nil picks) ;; Ok []
    | t :: terms =>
        let P := open_for t s in
        if friend t && (1 <? count P)%N then
          match picks with
          | [] => Rejected "TrialLow"
          | i :: picks => require "TrialLow" (i <? count P)%N ;; rest <- allowed s terms picks ;; Ok ((t, [get [] (table_of P) i]) :: rest)
          end
        else rest <- allowed s terms picks ;; Ok ((t, P) :: rest)
    end.

  (** Whatever the scheduler does, some allowed move is no better. *)
  Definition permits (s : N) (x : term * list row) : Prop :=
    let P := open_for (fst x) s in
    incl (snd x) P /\ (P <> [] -> forall u, exists p, In p (snd x) /\ dot p u <= moved (friend (fst x)) P u).

  Lemma allowed_sound s terms : forall picks, ensures (allowed s terms picks) (fun l => map fst l = terms /\ forall x, In x l -> permits s x).
  Proof.
    induction terms as [|t terms IH]; intros picks; cbn [allowed]; [now pass|]. cbv zeta. destruct (_ && _) eqn:Z.
    - destruct picks as [|i picks]; [easy|]. need Hi%N.ltb_lt. call IH as rest [<- H]. split; trivial. intros x [<-|]; auto.
      apply andb_prop in Z as [Z _]. set (p := get _ _ i). assert (Hp : In p (open_for t s)) by (eapply in_table_of; now exists i).
      split; cbn [fst snd]; [now intros ? [<-|[]]|]. intros Hsome u. exists p. split; [now left|]. rewrite Z.
      destruct (moved_attained true _ u Hsome) as (q & _ & -> & K). auto.
    - call IH as rest [<- H]. split; trivial. intros x [<-|]; auto. split; cbn [fst snd]; [easy|]. intros Hsome u.
      destruct (moved_attained (friend t) _ u Hsome) as (q & Hq & E & _). exists q. split; [trivial|lra].
  Qed.

  Definition check_low (o : trial_offer) (entry : N * low_entry) : result unit :=
    let e := snd entry in
    l <- allowed (fst entry) (offer_terms o) (low_picks e) ;;
    require "TrialLow" (Qle_bool (low_value e) (score o + added (fun x => moved_product false (snd x) (after (fst x) low (score o))) l)) ;;
    require "TrialEnds" (negb (Qle_bool 1 (added (fun x => best_product (snd x) (blend (next (fst x)) (ranked (low_rank e)))) l))).

  (** [slack] is the least weight that leaves the entry's rank. *)
  Definition low_holds (o : trial_offer) (entry : N * low_entry) (slack : Q) : Prop := exists l,
    map fst l = offer_terms o /\ (forall x, In x l -> permits (fst entry) x) /\
    low_value (snd entry) <= score o + sum (fun x => moved false (snd x) (after (fst x) low (score o))) l /\
    sum (fun x => best (snd x) (blend (next (fst x)) (ranked (low_rank (snd entry))))) l <= 1 - slack.

  Lemma TrialLow_sound o entry : proves (check_low o entry) (for_small (fun q => low_holds o entry (2 * q))).
  Proof.
    unfold check_low. cbv zeta. call allowed_sound as l [Hterms Hl]. need L%Qle_bool_iff. need K%negb_true_iff.
    apply not_true_iff_false in K. rewrite Qle_bool_iff in K. apply Qnot_le_lt in K.
    erewrite added_eq in L by (intros; apply moved_product_eq). erewrite added_eq in K by (intros; apply best_product_eq).
    cbv beta in *. set (staying := sum _ l) in K. exists ((1 - staying) * (1 # 2)). split; [lra|]. intros q Hq. exists l.
    split; trivial. split; trivial. split; trivial. fold staying. lra.
  Qed.

  (** * The tables enclose the values *)

  Hypothesis HS : regular S.
  Hypothesis Hvisible : no_silent_moves S.
  Hypothesis Hlight : forall s, light group (moves S s).
  Hypothesis Hformed : forall j, well_formed S group offer_at (offer_at j).

  Lemma open_nonnegative t s p : In p (open_for t s) -> nonnegative p.
  Proof. intros (a & Hp & _)%in_offered. rewrite in_sort in Hp. apply (proj1 (Hlight s) a p Hp). Qed.

  Lemma cut_in_range depth j : in_range_01 (cut depth (offer_at j)).
  Proof. apply (range_lemma S group); trivial. now apply cut_experiment. Qed.

  Lemma below_high : (forall j e, In e (high_table (offer_at j)) -> high_holds (offer_at j) e) ->
    forall depth j s, cut depth (offer_at j) s <= high (offer_at j) s.
  Proof.
    intros H. induction depth as [|depth IH]; intros j s; unfold high at 1;
      (destruct lookup as [q|] eqn:E; [apply lookup_in, H in E as [H0 L]|apply cut_in_range]); trivial.
    eapply Qle_trans, L. apply Qplus_le_r, sum_at_most. intros t Ht%Hformed. apply moved_monotone; [apply open_nonnegative|].
    intros x. apply Qplus_le_l, blend_monotone; auto. apply Ht.
  Qed.

  Lemma masses_at_most_one j s : sum (fun t => best (open_for t s) ones) (offer_terms (offer_at j)) <= 1.
  Proof.
    destruct (Hformed j) as (_ & Hterms & Hdistinct).
    eassert (K : experiment S group _).
    { apply (terms_experiment S group offer_at HS Hvisible 0 (fun _ => true) (fun _ => ones) (offer_terms (offer_at j))); [lra|trivial|].
      intros t Ht. split; auto. apply (constant_experiment S group 1). lra. }
    apply (range_lemma S group HS Hvisible Hlight) in K. eapply Qle_trans, (K s). rewrite Qplus_0_l. apply sum_at_most. intros t _.
    unfold moved. cbn [sign_of]. rewrite (best_ext _ (fun x => 1 * (ones x - 0)) ones); [lra|]. intros p _. apply dot_ext. intros; ring.
  Qed.

  Section Heights.
    Variables (q d : Q).
    Hypothesis Hq : 0 < q <= 1 # 2.

    Definition level (e : low_entry) : Q := power q (N.to_nat (low_rank e)).
    Definition height : trial_offer -> vector := by_low (fun e => 1 - q * level e).

    Hypothesis Hlow : forall j entry, In entry (low_table (offer_at j)) ->
      low_holds (offer_at j) entry (2 * q) /\ d <= q * level (snd entry).

    Lemma level_range e : 0 < level e <= 1.
    Proof. apply power_range. lra. Qed.

    Lemma height_range o : in_range_01 (height o).
    Proof. intros s. unfold height, by_low. destruct lookup as [e|]; [generalize (level_range e); nra|lra]. Qed.

    Lemma height_by_rank e o s : height o s <= 1 - level e + level e * ranked (low_rank e) o s.
    Proof.
      unfold height, ranked, by_low. pose proof (level_range e). destruct lookup as [other|]; [|lra].
      pose proof (level_range other). destruct (N.leb_spec (low_rank e) (low_rank other)); [nra|].
      enough (level e <= q * level other) by lra. apply (power_falls q (Datatypes.S _)); [lra|lia].
    Qed.

    Definition close (a : Q) (depth : nat) : Prop := forall j s, low (offer_at j) s <= cut depth (offer_at j) s + a * height (offer_at j) s.

    Lemma term_close a depth e s c x : 0 <= a -> close a depth -> blends S offer_at (next (fst x)) -> permits s x ->
      moved false (snd x) (after (fst x) low c) <=
      moved (friend (fst x)) (open_for (fst x) s) (after (fst x) (cut depth) c) +
      a * (1 - level e) * best (open_for (fst x) s) ones + a * level e * best (snd x) (blend (next (fst x)) (ranked (low_rank e))).
    Proof.
      destruct x as [t P]. unfold permits. cbn [fst snd]. intros Ha Hclose Hblend [Hsub Hpick]. pose proof (level_range e) as Hlevel.
      assert (A1 : 0 <= a * (1 - level e)) by nra. assert (A2 : 0 <= a * level e) by nra.
      destruct (nil_or_not (open_for t s)) as [Z|Hsome].
      { rewrite Z in *. apply incl_l_nil in Hsub as ->. rewrite !moved_nil, !best_nil. lra. }
      destruct (Hpick Hsome (after t (cut depth) c)) as (p & Hp & L).
      destruct (moved_attained false P (after t low c)) as (worst & _ & -> & K); [now intros ->|]. specialize (K p Hp).
      set (z := blend (next t) (ranked (low_rank e))).
      pose proof (best_above _ ones p (Hsub p Hp)) as B1. pose proof (best_above _ z p Hp) as B2.
      enough (dot p (after t low c) <= dot p (after t (cut depth) c) + a * (1 - level e) * dot p ones + a * level e * dot p z).
      { revert A1 A2 H. generalize (a * (1 - level e)) (a * level e). intros. nra. }
      apply dot_bounded; [eapply open_nonnegative; eauto|]. intros y. unfold Offers.after, ones, z.
      lapply (blend_bounded S offer_at (next t) low (cut depth) (ranked (low_rank e)) _ (a * level e) y Hblend A1); [lra|].
      intros j. generalize (Hclose j y) (height_by_rank e (offer_at j) y). nra.
    Qed.

    Lemma closer a depth : 0 <= d -> 0 <= a -> close a depth -> close ((1 - d) * a) (Datatypes.S depth).
    Proof.
      intros Hd Ha Hclose j s. unfold low at 1, height, by_low.
      destruct lookup as [e|] eqn:E; [|generalize (cut_in_range (Datatypes.S depth) j s); lra].
      apply lookup_in, Hlow in E as [(l & Hterms & Hl & L & Hends) Hsmall]. cbn [fst snd] in *.
      pose proof (masses_at_most_one j s) as Hmass. cbn [Offers.cut]. unfold yield_by. rewrite <- Hterms, sum_map in *.
      assert (K := fun x Hx => term_close a depth e s (score (offer_at j)) x Ha Hclose
        (proj2 (proj2 (proj1 (proj2 (Hformed j)) (fst x) (eq_ind _ (In (fst x)) (in_map fst l x Hx) _ Hterms)))) (Hl x Hx)).
      apply sum_at_most in K. rewrite !sum_linear in K. pose proof (level_range e) as Hlevel.
      assert (A1 : 0 <= a * (1 - level e)) by nra. assert (A2 : 0 <= a * level e) by nra.
      pose proof (Qmult_le_compat_r _ _ _ Hmass A1). pose proof (Qmult_le_compat_r _ _ _ Hends A2).
      pose proof (Qmult_le_compat_r _ _ _ Hsmall Ha). assert (0 <= d * a * (q * level e)) by (repeat apply Qmult_le_0_compat; lra).
      lra.
    Qed.
  End Heights.

  (** [offers] lists all that [offer_at] gives. *)
  Lemma above_low offers : (forall j, In (offer_at j) offers) ->
    (forall o, In o offers -> forall entry, In entry (low_table o) -> for_small (fun q => low_holds o entry (2 * q))) ->
    forall e, 0 < e -> exists depth, forall j s, low (offer_at j) s <= cut depth (offer_at j) s + e.
  Proof.
    intros Hoffers H e He.
    assert (Hall : forall P : trial_offer -> N * low_entry -> Q -> Prop,
      (forall o, In o offers -> forall entry, In entry (low_table o) -> for_small (P o entry)) ->
      exists d, 0 < d <= 1 # 2 /\ forall j entry, In entry (low_table (offer_at j)) -> P (offer_at j) entry d).
    { intros P HP. edestruct small_some as (d & _ & K); [|exists d; exact K].
      apply (small_both (small_all _ offers (fun o Ho => small_all (P o) _ (HP o Ho))) (small_under (1 # 2))).
      intros d Hd K L. split; [lra|auto]. }
    destruct (Hall _ H) as (q & Hq & Hlow).
    destruct (Hall (fun _ entry d => d <= q * level q (snd entry) /\ d * low_value (snd entry) <= 1 # 2)) as (d & Hd & Hsmall).
    { intros _ _ entry _. pose proof (level_range q Hq (snd entry)).
      apply (small_both (small_under (q * level q (snd entry))) (small_positive (1 # 2) (- low_value (snd entry)))). intros d _ K L. split; [apply K; nra|lra]. }
    destruct (shrinks (fun a => exists depth, close q a depth) d (/ d) e) as [depth K]; try lra.
    - intros a b [depth K] L. exists depth. intros j s. generalize (K j s) (height_range q Hq (offer_at j) s). nra.
    - intros a Ha [depth K]. exists (Datatypes.S depth). apply closer; trivial; [|lra]. intros j entry Hin. split; [auto|apply (Hsmall j entry Hin)].
    - exists O. intros j s. unfold low, height, by_low. cbn [Offers.cut]. destruct lookup as [entry|] eqn:E; [|lra].
      apply lookup_in, Hsmall in E as [_ L]. cbn [snd] in L. pose proof (level_range q Hq entry).
      apply (Qmult_le_l _ _ d); [lra|]. setoid_replace (d * (0 + / d * (1 - q * level q entry))) with (1 - q * level q entry) by (field; lra). nra.
    - exists depth. intros j s. generalize (K j s) (height_range q Hq (offer_at j) s). nra.
  Qed.
End Trial.

Definition no_offer : trial_offer := Build_trial_offer 0 0 [] [] [].

Definition check_trial (S : system) (group : N -> N) (label_count : N) (ratio : Q) (mu nu : row) (b : bounds) : result unit :=
  let offers := trial_offers b in
  let offer_count := count offers in
  let offer_at := get no_offer (table_of offers) in
  let (favoured, other) := if mirrored b then (nu, mu) else (mu, nu) in
  let at_root := blend S offer_at (trial_root b) in
  each (check_offer_form S group label_count offer_count offer_at) offers ;;
  each (fun o => each (check_high S offer_at o) (high_table o)) offers ;;
  each (fun o => each (check_low S offer_at o) (low_table o)) offers ;;
  check_blend S offer_count offer_at (trial_root b) ;;
  require "TrialRoot" (Qle_bool (lower b) 0 || Qle_bool (lower b) (product favoured (at_root low) - ratio * product other (at_root high))).

Lemma at_least_zero S group ratio mu nu lower : lower <= 0 -> at_least (experiment S group) ratio mu nu lower.
Proof.
  intros L e He. exists (fun _ => 0). split; [apply constant_experiment; lra|]. eapply Qle_trans, Q.le_max_l. rewrite !dot_zero by easy. lra.
Qed.

Theorem TrialRoot_sound S group label_count ratio mu nu b : regular S -> 0 <= ratio -> probabilistic S group mu nu ->
  proves (check_trial S group label_count ratio mu nu b) (at_least (experiment S group) ratio mu nu (lower b)).
Proof.
  intros HS Hratio (Hvisible & Hlight & Hmu & Hnu). unfold check_trial. cbv zeta. set (offer_at := get _ _).
  destruct (if mirrored b then _ else _) as [favoured other] eqn:Epair.
  assert ((nonnegative favoured /\ dot favoured ones == 1) /\ nonnegative other /\
          forall f, dot favoured f - ratio * dot other f <= gap ratio mu nu f) as ([Hfavoured Hone] & Hother & Hgap).
  { destruct (mirrored b); injection Epair as <- <-; (split; [trivial|split; [tauto|]]); intros f; [apply Q.le_max_r|apply Q.le_max_l]. }
  assert (Hoffers : forall j, In (offer_at j) (no_offer :: trial_offers b)) by (intros j; apply (table_of_in (fun o => In o _)); simpl; auto).
  eapply ensures_bind; [apply each_sound; intros o _; apply TrialOffer_sound|]. cbv beta. intros _ Hform.
  eapply ensures_bind; [apply each_sound; intros o _; apply each_sound; intros e _; apply TrialHigh_sound|]. cbv beta. intros _ Hhigh.
  eapply ensures_bind; [apply each_sound; intros o _; apply each_sound; intros e _; apply TrialLow_sound|]. cbv beta. intros _ Hlow.
  call TrialBlend_sound as ? Hroot. need [L%Qle_bool_iff|L%Qle_bool_iff]%orb_prop; [now apply at_least_zero|].
  assert (Hformed : forall j, well_formed S group offer_at (offer_at j)).
  { intros j. destruct (Hoffers j) as [<-|]; auto. split; [simpl; lra|]. split; [easy|constructor]. }
  intros e He. destruct (above_low S group offer_at HS Hvisible Hlight Hformed _ Hoffers) with (e := e) as [depth Hdepth]; trivial.
  { intros o [<-|]; [easy|auto]. }
  set (u := cut S offer_at depth) in *. exists (blend S offer_at (trial_root b) u).
  split; [apply blend_experiment; trivial; now apply cut_experiment|]. eapply Qle_trans, Hgap. rewrite !product_eq in L.
  assert (Up : dot other (blend S offer_at (trial_root b) u) <= dot other (blend S offer_at (trial_root b) high)).
  { apply dot_at_most; trivial. intros s. apply blend_monotone; trivial. intros j. apply (below_high S group); trivial.
    intros i. destruct (Hoffers i) as [<-|]; [easy|auto]. }
  lapply (dot_bounded favoured (blend S offer_at (trial_root b) low) (blend S offer_at (trial_root b) u) ones ones e 0 Hfavoured).
  - rewrite Hone. nra.
  - intros s. lapply (blend_bounded S offer_at (trial_root b) low u u e 0 s Hroot (Qlt_le_weak _ _ He)); [unfold ones; lra|].
    intros j. generalize (Hdepth j s). lra.
Qed.
