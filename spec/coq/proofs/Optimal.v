(** W_A(v) exists. It solves the equation, and is the least vector that no move improves and that is not
    negative where a scheduler can idle. The rules use only these facts, and no scheduler. *)
Require Export Equation Least.

Section Value.
  Variables (S : system) (A : N -> bool) (v : vector).

  (** From [X], a scheduler can avoid visible moves for ever. *)
  Definition idle (X : N -> bool) : Prop := forall s, X s = true ->
    stuck A (moves S s) \/ exists m, In (silent, m) (moves S s) /\ forall t q, In (t, q) m -> X t = true.

  Definition unimproved (w : vector) : Prop :=
    forall s m, In m (moves S s) -> is_open A m = true -> gain v w m <= w s.

  Definition bound (w : vector) : Prop := unimproved w /\ forall X s, idle X -> X s = true -> 0 <= w s.

  Definition optimal (w : vector) : Prop := solves S A v w /\ bound w /\ forall u, bound u -> forall s, w s <= u s.

  Hypothesis HS : regular S.
  Let n := size S.

  Lemma silent_row s m : In m (moves S s) -> is_silent m = true -> stochastic n (snd m) /\ In (silent, snd m) (moves S s).
  Proof.
    intros Hm Z. destruct (silent_cases m) as [[_ E]|]; [|congruence]. rewrite E in Hm. split; trivial. apply (proj2 HS _ _ Hm).
  Qed.

  Lemma small_on_moves (P : N -> move -> Q -> Prop) : (forall s m, for_small (P s m)) ->
    for_small (fun d => forall s m, In m (moves S s) -> P s m d).
  Proof.
    intros H. pose proof (small_all _ (range n) (fun s _ => small_all _ (moves S s) (fun m _ => H s m))) as K.
    apply (small_both K K). intros d _ L _ s m Hm. apply L; trivial. apply in_range, (has_move S s m (proj1 HS) Hm).
  Qed.

  Lemma stuck_outside s : (n <= s)%N -> stuck A (moves S s).
  Proof. now intros [_ ->]%(proj1 HS). Qed.

  (** Levels between 0 and 1 measure progress towards a visible move, which has level 1. *)
  Definition level (g : vector) (m : move) : Q := if is_silent m then dot (snd m) g else 1.

  Lemma level_monotone g h s m : (forall t, g t <= h t) -> In m (moves S s) -> level g m <= level h m.
  Proof. intros L Hm. unfold level. destruct (is_silent m) eqn:Z; [|lra]. now apply (mean_monotone (proj1 (silent_row s m Hm Z))). Qed.

  Lemma level_zero g s m : (forall t, 0 <= g t) -> In m (moves S s) ->
    0 <= level g m /\ (level g m <= 0 -> is_silent m = true /\ forall t q, In (t, q) (snd m) -> g t == 0).
  Proof.
    intros G Hm. unfold level. destruct (is_silent m) eqn:Z; [|split; intros; lra]. destruct (silent_row s m Hm Z) as [R _].
    split; [now apply (mean_at_least R)|]. split; trivial. now apply (mean_at_bottom R).
  Qed.

  Lemma small_below x : for_small (fun d => 0 < x -> d < x).
  Proof. apply (small_both (small_positive x (-1)) (small_positive x (-1))). intros. lra. Qed.

  (** [g] is 0 where a scheduler can idle. Elsewhere every open move raises it. *)
  Lemma idling : exists g, (forall s, 0 <= g s <= 1) /\ idle (fun s => is_zero (g s)) /\
    forall s, 0 < g s -> (exists m, In m (moves S s) /\ is_open A m = true) /\
                         forall m, In m (moves S s) -> is_open A m = true -> g s < level g m.
  Proof.
    destruct (attractor n
      (fun g s d => (exists m, In m (moves S s) /\ is_open A m = true) /\ forall m, In m (moves S s) -> is_open A m = true -> d < level g m)
      (fun g s => stuck A (moves S s) \/ exists m, In m (moves S s) /\ level g m <= 0)) as [g G].
    - intros g h s d L [? H]. split; trivial. intros m Hm Hopen. eapply Qlt_le_trans; eauto using level_monotone.
    - intros g s. destruct (stuck_or_not A (moves S s)); auto.
      destruct (all_or_one (fun m => 0 < level g m) (fun m => level g m <= 0) (moves S s)) as [P|]; auto; [intros; lra|].
      right. pose proof (small_all _ (moves S s) (fun m _ => small_below (level g m))) as K. apply (small_both K K). auto.
    - exists g. split; [apply G|]. split; [|intros s Hs; now apply G].
      intros s Z. destruct (zero_spec (g s)) as [E|]; [|easy]. destruct (N.lt_ge_cases s n) as [Hs|]; auto using stuck_outside.
      apply G in E as [|(m & Hm & L)]; auto. right. apply (level_zero g s) in L as [Zm L]; trivial; [|apply G].
      exists (snd m). split; [now apply silent_row|]. intros t q ?%L. now destruct (zero_spec (g t)).
  Qed.

  Section Levels.
    Variable g : vector.
    Hypothesis Grange : forall s, 0 <= g s <= 1.
    Hypothesis Gidle : idle (fun s => is_zero (g s)).
    Hypothesis Grises : forall s, 0 < g s -> (exists m, In m (moves S s) /\ is_open A m = true) /\
                         forall m, In m (moves S s) -> is_open A m = true -> g s < level g m.

    Definition above (w : vector) : Prop := unimproved w /\ forall s, g s == 0 -> 0 <= w s.

    Lemma stuck_level s : stuck A (moves S s) -> g s == 0.
    Proof.
      intros H. pose proof (Grange s). destruct (Qlt_le_dec 0 (g s)) as [[(m & ?%H & ?) _]%Grises|]; [congruence|lra].
    Qed.

    Lemma level_principle f c :
      (forall s, f s <= c \/ 0 < g s /\ exists m, In (silent, m) (moves S s) /\ f s <= dot m f) -> forall s, f s <= c.
    Proof.
      intros H s. destruct (H s) as [|(_ & m & Hs%has_move & _)]; [trivial| |apply HS].
      apply (maximum_principle n f g); trivial. clear s m Hs. intros s _. destruct (H s) as [|(P & m & Hm & L)]; auto.
      right. pose proof (proj2 HS _ _ Hm) as R. exists m. split; trivial. split; trivial. apply (mean_exceeded R).
      pose proof (proj2 (Grises s P) _ Hm (open_silent A m)) as K. unfold level, is_silent in K. cbn [fst] in K. now rewrite N.eqb_refl in K.
    Qed.

    Lemma above_bound w : above w <-> bound w.
    Proof.
      split; intros [U H]; split; trivial.
      - intros X s HX Hs. apply H. pose proof (Grange s).
        enough (L : (fun t => if X t then g t else 0) s <= 0) by (cbv beta in L; rewrite Hs in L; lra).
        apply (level_principle (fun t => if X t then g t else 0)). intros t. destruct (X t) eqn:Ht; [|now left].
        destruct (Qlt_le_dec 0 (g t)) as [P|]; auto. destruct (HX t Ht) as [?%stuck_level|(m & Hm & Hin)]; [lra|].
        right. split; trivial. exists m. split; trivial. rewrite (dot_ext_in m _ g) by now intros u q ->%Hin.
        pose proof (proj2 (Grises t P) _ Hm (open_silent A m)) as K. unfold level, is_silent in K. cbn [fst snd] in K.
        rewrite N.eqb_refl in K. lra.
      - intros s Z. apply (H _ s Gidle). now destruct (zero_spec (g s)).
    Qed.

    Lemma least_above : exists w, above w /\ (forall s, (n <= s)%N -> w s == 0) /\ forall u, above u -> forall s, w s <= u s.
    Proof.
      destruct (bounded (fun m => dot (snd m) v) (flat_map (moves S) (range n))) as (M & M0 & HM').
      assert (HM : forall s m, In m (moves S s) -> - M <= dot (snd m) v <= M).
      { intros s m Hm. apply HM', in_flat_map. exists s. split; trivial. apply in_range, (has_move S s m (proj1 HS) Hm). }
      assert (Hfloor : forall u, above u -> forall s, - u s <= M).
      { intros u [U Z]. apply level_principle. intros s. pose proof (Grange s).
        destruct (Qlt_le_dec 0 (g s)) as [P|]; [|left; specialize (Z s); lra].
        destruct (Grises s P) as [(m & Hm & Hopen) _]. specialize (U s m Hm Hopen). specialize (HM s m Hm). unfold gain in U.
        destruct (is_silent m) eqn:E; [right|left; lra]. split; trivial. exists (snd m).
        split; [now apply silent_row|]. rewrite dot_opposite. lra. }
      set (of_move := fun m => if is_silent m then (0, snd m) else (dot (snd m) v, [])).
      assert (Hasks : forall u m, asks u (of_move m) == gain v u m).
      { intros u m. unfold asks, of_move, gain. destruct is_silent; simpl; ring. }
      set (demands := fun s => (if is_zero (g s) then 0 else - M, []) :: map of_move (filter (is_open A) (moves S s))).
      assert (Hmeets : forall u, above u -> meets n demands u).
      { intros u Hu s d _ [<-|(m & <- & []%filter_In)%in_map_iff]; [|rewrite Hasks; now apply Hu].
        specialize (Hfloor u Hu s). pose proof (proj2 Hu s). unfold asks; simpl. destruct (zero_spec (g s)); lra. }
      destruct (least_solution n demands (fun _ => M)) as (w & Hw & Zw & Least).
      - intros s _. split; [|eexists; split; [now left|easy]].
        intros d [<-|(m & <- & [Hm _]%filter_In)%in_map_iff]; [easy|]. unfold of_move. destruct (is_silent m) eqn:E; [|easy].
        intros t q []%(silent_row s m Hm E). split; [trivial|lra].
      - apply Hmeets. split; trivial. intros s m Hm _. unfold gain. destruct (is_silent m) eqn:E; [|apply (HM s m Hm)].
        rewrite (mean_constant (proj1 (silent_row s m Hm E))). lra.
      - exists w. split; [split|split; trivial].
        + intros s m Hm Hopen. rewrite <- Hasks. apply Hw; [apply (has_move S s m (proj1 HS) Hm)|]. right. now apply in_map, filter_In.
        + intros s Z. destruct (N.lt_ge_cases s n) as [Hs| ->%Zw]; [|lra]. specialize (Hw s _ Hs (or_introl eq_refl)).
          unfold asks in Hw; simpl in Hw. destruct (zero_spec (g s)); lra.
        + intros u Hu s. destruct (N.lt_ge_cases s n) as [|Hs]; auto. rewrite (Zw s Hs). now apply Hu, stuck_level, stuck_outside.
    Qed.

    Fixpoint payoffs pick (k : nat) past (s : N) : Q :=
      match k with O => 0 | Datatypes.S k => payoffs pick k past s + 1 * payoff pick v k past s end.

    Lemma payoff_step pick k past s : payoff pick v (Datatypes.S k) past s =
      match pick past s with Some m => gain v (payoff pick v k (s :: past)) m | None => 0 end.
    Proof. simpl. now destruct (pick past s) as [[]|]. Qed.

    Lemma payoffs_step pick k past s : payoffs pick (Datatypes.S k) past s ==
      match pick past s with
      | Some m => if is_silent m then dot (snd m) (payoffs pick k (s :: past)) else of_nat k * dot (snd m) v
      | None => 0
      end.
    Proof.
      induction k as [|k IH].
      - change (of_nat 0) with 0. simpl. destruct (pick past s) as [m|]; [destruct is_silent; [rewrite dot_zero by easy|]|]; ring.
      - change (payoffs pick (Datatypes.S (Datatypes.S k)) past s) with
          (payoffs pick (Datatypes.S k) past s + 1 * payoff pick v (Datatypes.S k) past s).
        rewrite IH, payoff_step. unfold gain. cbn [payoffs].
        destruct (pick past s) as [m|]; [destruct is_silent|]; rewrite ?dot_linear, ?of_nat_S; ring.
    Qed.

    (** The sum of a scheduler's first payoffs exceeds that many times [w] by at most a constant. *)
    Lemma never_exceeded w s x : above w -> exceeds S A v s x -> x <= w s.
    Proof.
      intros [U Z] (pick & start & Hpick & Hx).
      destruct (small_some _ (small_on_moves _ (fun s m => small_positive (level g m - g s) (w s)))) as (d & Hd & Hgap).
      assert (H : forall k past s, d * payoffs pick k past s + - (d * of_nat k) * w s + 1 * g s <= 1).
      { clear s Hx. induction k as [|k IH]; intros past s; pose proof (Grange s) as Gs.
        { change (of_nat 0) with 0. simpl. lra. }
        rewrite payoffs_step, of_nat_S. specialize (Hpick past s).
        assert (Hk : 0 <= d * of_nat k) by (pose proof (of_nat_positive k); nra).
        destruct (pick past s) as [m|]; [|apply stuck_level, Z in Hpick; nra].
        destruct Hpick as [Hm Hopen]. specialize (U s m Hm Hopen).
        assert (Gap : 0 <= level g m - g s + d * w s).
        { destruct (Qlt_le_dec 0 (g s)) as [P|].
          - specialize (Hgap s m Hm). pose proof (proj2 (Grises s P) m Hm Hopen). lra.
          - destruct (level_zero g s m) as [? _]; trivial; [apply Grange|]. assert (0 <= w s) by (apply Z; lra). nra. }
        unfold level, gain in *. destruct (is_silent m) eqn:E; [|nra].
        pose proof (mean_at_most (proj1 (silent_row s m Hm E)) _ 1 (fun t _ _ => IH (s :: past) t)) as K.
        rewrite !dot_linear, dot_scaled in K. nra. }
      assert (Hsum : forall k, payoffs pick start [] s + (of_nat (k + start) - of_nat start) * x <= payoffs pick (k + start) [] s).
      { induction k as [|k IH]; cbn [Nat.add payoffs]; [lra|]. rewrite of_nat_S. specialize (Hx (k + start)%nat ltac:(lia)). lra. }
      destruct (Qlt_le_dec (w s) x); trivial.
      destruct (archimedes (d * (x - w s)) (1 + d * (of_nat start * x - payoffs pick start [] s))) as [k Hk]; [nra|].
      specialize (Hk (k + start)%nat ltac:(lia)). specialize (H (k + start)%nat [] s).
      specialize (Hsum k). apply (Qmult_le_l _ _ _ Hd) in Hsum. pose proof (Grange s). lra.
    Qed.

    Variable w : vector.
    Hypothesis Wabove : above w.
    Hypothesis Woutside : forall s, (n <= s)%N -> w s == 0.
    Hypothesis Wleast : forall u, above u -> forall s, w s <= u s.

    Definition rests (s : N) : Prop := g s == 0 /\ w s == 0.
    Definition tight (s : N) (m : move) : Prop := In m (moves S s) /\ is_open A m = true /\ gain v w m == w s.

    (** Moves that attain [w] lead everywhere to a visible move or to rest. Otherwise [w] could be lowered. *)
    Lemma progress : exists h, (forall s, 0 <= h s <= 1) /\
      forall s, (s < n)%N -> rests s \/ exists m, tight s m /\ h s < level h m.
    Proof.
      destruct (attractor n (fun h s d => rests s \/ exists m, tight s m /\ d < level h m)
        (fun h s => ~ rests s /\ forall m, In m (moves S s) -> tight s m -> level h m <= 0)) as [h H].
      - intros h k s d L [|(m & T & ?)]; auto. right. exists m. split; trivial.
        eapply Qlt_le_trans, level_monotone, T; eauto.
      - intros h s. assert (rests s \/ ~ rests s) as [|] by (unfold rests; lra); [right; apply small_always; auto|].
        destruct (all_or_one (fun m => tight s m -> level h m <= 0) (fun m => tight s m /\ 0 < level h m) (moves S s))
          as [|(m & _ & T & P)]; auto.
        + intros m Hm. unfold tight. destruct (is_open A m); [|now left].
          destruct (Qeq_dec (gain v w m) (w s)), (Qlt_le_dec 0 (level h m)); tauto.
        + right. apply (small_both (small_below (level h m)) (small_below (level h m))). eauto.
      - exists h. split; [apply H|]. intros s Hs. destruct (Qlt_le_dec 0 (h s)) as [P|Z]; [now apply H|exfalso].
        set (low := fun t => if (t <? n)%N && is_zero (h t) then 1 else 0).
        assert (Hlow : forall t, low t == 0 /\ ((t < n)%N -> ~ h t == 0) \/ low t == 1 /\ (t < n)%N /\ h t == 0).
        { intros t. unfold low. destruct (N.ltb_spec t n), (zero_spec (h t)); simpl; [now right|left..]; split; try easy; lia. }
        destruct (small_some _ (small_both (small_on_moves _ (fun s m => small_below (w s - gain v w m)))
          (small_all _ (range n) (fun t _ => small_below (w t))) (fun d _ a b => conj a b))) as (d & Hd & Slack & Room).
        enough (K : w s <= w s + - d * low s).
        { destruct (H s) as [? _], (Hlow s) as [[_ F]|[E _]]; [apply (F Hs); lra|rewrite E in K; lra]. }
        apply (Wleast (fun t => w t + - d * low t)). split.
        + intros t m Hm Hopen. pose proof (proj1 Wabove t m Hm Hopen) as U. specialize (Slack t m Hm).
          assert (Down : gain v (fun t => w t + - d * low t) m <= gain v w m).
          { unfold gain. destruct (is_silent m) eqn:E; [|lra]. apply (mean_monotone (proj1 (silent_row t m Hm E))).
            intros u _ _. destruct (Hlow u) as [[-> _]|[-> _]]; lra. }
          destruct (Hlow t) as [[-> _]|(-> & Ht & Zt)]; [lra|]. destruct (Qeq_dec (gain v w m) (w t)) as [T|]; [|lra].
          destruct (proj2 (level_zero h t m (fun u => proj1 (proj1 (H u))) Hm)) as [E Zs]; [now apply (H t)|].
          destruct (silent_row t m Hm E) as [R _]. unfold gain in *. rewrite E in *. rewrite dot_linear, (mean_is R low 1); [lra|].
          intros u q Hu. destruct (Hlow u) as [[_ F]|[]]; trivial. destruct F; [eapply R|]; eauto.
        + intros t G. pose proof (proj2 Wabove t G). destruct (Hlow t) as [[-> _]|(-> & Ht & Zt)]; [lra|].
          apply H in Zt as [Zt _]; trivial. apply in_range, Room in Ht. unfold rests in Zt. lra.
          destruct (Qlt_le_dec 0 (w t)); trivial. destruct Zt. split; lra.
    Qed.

    Definition follows (h : vector) (s : N) (picked : option move) : Prop :=
      match picked with
      | None => stuck A (moves S s) /\ w s == 0
      | Some m => tight s m /\ (rests s /\ is_silent m = true /\ (forall t q, In (t, q) (snd m) -> rests t) \/
                                ~ rests s /\ h s < level h m)
      end.

    Lemma best_scheduler : exists h pick, (forall s, 0 <= h s <= 1) /\ forall s, follows h s (pick s).
    Proof.
      destruct progress as (h & Hh & H). exists h.
      destruct (finite_choice (follows h) None n) as [pick ?]; eauto; [|split; auto using stuck_outside].
      intros s Hs. assert (rests s \/ ~ rests s) as [[G Z]|Hnot] by (unfold rests; lra).
      - destruct (Gidle s) as [|(m & Hm & Hin)]; [now destruct (zero_spec (g s))|now exists None|].
        pose proof (proj2 HS _ _ Hm) as R. pose proof (proj1 Wabove s _ Hm (open_silent A m)) as U. rewrite gain_silent in U.
        assert (Gt : forall t q, In (t, q) m -> g t == 0) by (intros t q ?%Hin; now destruct (zero_spec (g t))).
        assert (Wt : forall t q, In (t, q) m -> w t == 0) by (apply (mean_at_bottom R); [intros; eapply Wabove, Gt; eauto|lra]).
        exists (Some (silent, m)). split.
        + split; trivial. split; [apply open_silent|]. now rewrite gain_silent, (mean_is R w 0).
        + left. split; [easy|]. split; [apply N.eqb_refl|]. split; eauto.
      - destruct (H s Hs) as [|(m & ? & ?)]; [easy|]. exists (Some m). split; auto.
    Qed.

    Lemma least_solves : solves S A v w.
    Proof.
      destruct best_scheduler as (h & pick & _ & H). intros s. split; [apply Wabove|].
      specialize (H s). destruct (pick s) as [m|]; auto. right. exists m. apply H.
    Qed.

    (** After [k] moves, the best scheduler falls short of [w] by at most a constant over [k]. *)
    Lemma approached s x : x < w s -> exceeds S A v s x.
    Proof.
      destruct best_scheduler as (h & pick & Hh & H). set (pay := payoff (fun _ => pick) v).
      destruct (bounded w (range n)) as (M & M0 & HM).
      destruct (small_some _ (small_on_moves _ (fun s m => small_positive (level h m - h s) (- M)))) as (d & Hd & Hgap).
      assert (K : forall k past s, let e := w s + -1 * pay k past s in
        e <= M /\ (rests s -> e == 0) /\ d * of_nat k * e + 1 * h s <= 1).
      { clear s. cbv zeta. induction k as [|k IH]; intros past s; pose proof (Hh s).
        { change (of_nat 0) with 0. change (pay O past s) with 0. unfold rests.
          destruct (N.lt_ge_cases s n) as [?%in_range%HM|?%Woutside]; repeat split; intros; lra. }
        assert (Done : w s + -1 * pay (Datatypes.S k) past s == 0 -> let e := w s + -1 * pay (Datatypes.S k) past s in
          e <= M /\ (rests s -> e == 0) /\ d * of_nat (Datatypes.S k) * e + 1 * h s <= 1).
        { cbv zeta. intros ->. repeat split; lra. }
        cbv zeta in Done. unfold pay in Done |- *. rewrite payoff_step in *. fold pay in Done |- *.
        specialize (H s). destruct (pick s) as [m|]; [|apply Done; destruct H; lra].
        destruct H as [(Hm & _ & T) Cases]. specialize (Hgap s m Hm). unfold gain, level in *.
        destruct (is_silent m) eqn:E; [|apply Done; lra]. destruct (silent_row s m Hm E) as [R _].
        destruct Cases as [(_ & _ & Hrest)|[Hnot L]].
        { apply Done. rewrite <- T, <- dot_linear. apply dot_zero. intros t q ?%Hrest. now apply IH. }
        pose proof (mean_at_most R _ M (fun t _ _ => proj1 (IH (s :: past) t))) as K1.
        pose proof (mean_at_most R _ 1 (fun t _ _ => proj2 (proj2 (IH (s :: past) t)))) as K2.
        rewrite dot_linear, T in K1. rewrite dot_linear, dot_scaled, dot_linear, T in K2.
        split; trivial. split; [easy|]. rewrite of_nat_S. apply (Qmult_le_l _ _ _ Hd) in K1. lra. }
      intros Hx. destruct (archimedes (d * (w s - x)) 1) as [start Hstart]; [nra|].
      exists (fun _ => pick), start. split.
      - intros past t. specialize (H t). destruct (pick t); [split|]; apply H.
      - intros k Hk%Hstart. destruct (K k [] s) as (_ & _ & L). fold pay. pose proof (Hh s).
        assert (0 <= d * of_nat k) by (pose proof (of_nat_positive k); nra).
        destruct (Qlt_le_dec x (pay k [] s)); trivial. assert (0 <= d * of_nat k * (x - pay k [] s)) by nra. lra.
    Qed.
  End Levels.

  Theorem optimal_exists : exists w, W S A v w /\ optimal w.
  Proof.
    destruct idling as (g & Grange & Gidle & Grises).
    destruct (least_above g) as (w & Wabove & Woutside & Wleast); trivial. exists w. split.
    - intros s x. split; [now apply (approached g)|now apply (never_exceeded g)].
    - split; [now apply (least_solves g)|]. split; [now apply (above_bound g)|]. intros u Hu. now apply Wleast, above_bound.
  Qed.
End Value.

Lemma W_unique S A v w u : W S A v w -> W S A v u -> forall s, w s == u s.
Proof.
  assert (H : forall w u s, W S A v w -> W S A v u -> w s <= u s); [|intros; apply Qle_antisym; auto].
  clear. intros w u s Hw Hu. destruct (Hw s ((w s + u s) * (1 # 2))) as [K _], (Hu s ((w s + u s) * (1 # 2))) as [_ L].
  destruct (Qlt_le_dec (u s) (w s)); trivial. enough ((w s + u s) * (1 # 2) <= u s) by lra. apply L, K. lra.
Qed.

Theorem W_defined S A v : regular S -> exists w, W S A v w /\ forall u, W S A v u -> forall s, u s == w s.
Proof. intros HS. destruct (optimal_exists S A v HS) as (w & H & _). eauto using W_unique. Qed.
