(** The checker for certificates of bounds, with the rules Claim, Probabilities and BoundEqual, and its theorem. *)
Require Export Checker DistanceStatement Carried Covering Trial.
Require Import BoundsData.

(** [is_bounded] says that an earlier goal was probabilistic. *)
Record distance_goal := { base : goal; groups : list N; is_bounded : bool }.

Section Ratio.
  Variable ratio : Q.

  Definition encloses (U : vector -> Prop) (mu nu : row) (answer : Q * Q) : Prop :=
    at_least U ratio mu nu (fst answer) /\ at_most U ratio mu nu (snd answer).

  (** What is left of a probabilistic goal after any reductions. *)
  Definition bounded_on (U : vector -> Prop) (mu : row) : Prop := forall f, U f -> in_range_01 f /\ 0 <= dot mu f.

  Definition check_bounds (g : distance_goal) (mu nu : row) (b : bounds) : result unit :=
    let S := system_of_goal (base g) in
    let group := group_in (groups g) in
    let is_equal := is_nil (minus mu nu) in
    (if is_bounded g || is_equal && is_one ratio then Ok tt else check_probabilistic S group "Probabilities" mu nu) ;;
    if is_equal then
      require "BoundEqual" (is_nil (left_root b) && is_nil (right_root b) && is_nil (claims b) &&
                            negb (mirrored b) && is_nil (trial_root b) && is_nil (trial_offers b)) ;;
      require "BoundEqual" (Qle_bool (lower b) 0 && Qle_bool 0 (upper b))
    else
      check_visible S ;;
      check_covering S group ratio mu nu b ;;
      if is_nil (trial_offers b) then require "Index" (is_nil (trial_root b)) ;; require "TrialRoot" (Qle_bool (lower b) 0)
      else check_probabilistic S group "TrialWeights" mu nu ;; check_trial S group (labels_of_goal (base g)) ratio mu nu b.

  Definition saturated_groups (g : distance_goal) (offers : list (list N * list polytope)) : result (list N) :=
    let S := system_of_goal (base g) in
    let group := group_in (groups g) in
    let L := offered_labels offers in
    let tests := all_tests S L in
    let labels_of := get [] (Tables.group (map (fun e => (snd e, fst e)) (numbered (groups g)))) in
    require "SaturateGroups" (has_whole_groups S group L tests labels_of) ;; Ok (map (fun C => group (hd 0%N C)) tests).

  Definition check_by_matrix (g : distance_goal) (mu nu : row) (is_matrix : bool) (reduced : result goal) : result distance_goal :=
    let S := system_of_goal (base g) in
    g' <- reduced ;;
    let S' := system_of_goal g' in
    let kept := kept_for_goal g' in
    let E := matrix_for_goal g' in
    (if is_matrix && negb (is_bounded g) then check_probabilistic S (group_in (groups g)) "Probabilities" mu nu else Ok tt) ;;
    require "AlikeRows" (forallb (fun s => negb (kept s) || is_alike S S' E s) (range (size S))) ;;
    let bounded := is_bounded g || is_matrix in
    (* Without silent moves no reduction adds a state, so this fails on no certificate. *)
    require "Probabilities" (negb bounded || is_onto S S' kept E && is_visible S') ;;
    Ok {| base := g'; groups := groups g; is_bounded := bounded |}.

  Definition check_step (g : distance_goal) (mu nu : row) (step : reduction) : result distance_goal :=
    match step with
    | Partition blocks => check_by_matrix g mu nu false (check_partition (base g) blocks)
    | Matrix rows => check_by_matrix g mu nu true (check_matrix (base g) rows)
    | Collapse blocks => check_by_matrix g mu nu false (check_collapse (base g) blocks)
    | Skip rows => check_by_matrix g mu nu false (check_skip (base g) rows)
    | Saturate offers =>
        g' <- check_saturate (base g) offers ;; new <- saturated_groups g offers ;;
        Ok {| base := g'; groups := new; is_bounded := is_bounded g |}
    end.

  Fixpoint check_distance_steps (g : distance_goal) (steps : list reduction) (b : bounds) : result unit :=
    match asked (base g), steps with
    | Comparison mu nu, [] => check_bounds g mu nu b
    | Comparison mu nu, step :: rest => g <- check_step g mu nu step ;; check_distance_steps g rest b
    | _, _ => Rejected "Claim"
    end.

  Definition experiments_of (g : distance_goal) : vector -> Prop := experiment (system_of_goal (base g)) (group_in (groups g)).

  Definition sound_goal (g : distance_goal) (mu nu : row) : Prop :=
    asked (base g) = Comparison mu nu /\ regular (system_of_goal (base g)) /\ (is_bounded g = true -> bounded_on (experiments_of g) mu).

  Definition stands_in (g : distance_goal) (mu nu : row) (g' : distance_goal) : Prop := exists mu' nu',
    sound_goal g' mu' nu' /\ forall answer, encloses (experiments_of g') mu' nu' answer -> encloses (experiments_of g) mu nu answer.

  Lemma probabilistic_bounded S group mu nu : regular S -> probabilistic S group mu nu -> bounded_on (experiment S group) mu.
  Proof.
    intros HS (Hvisible & Hlight & [Hmu _] & _) f Hf. apply range_lemma in Hf; trivial. split; trivial. now apply dot_in_range.
  Qed.

  Lemma same_gaps (U U' : vector -> Prop) mu nu mu' nu' answer :
    (forall v, U v -> exists x, U' x /\ gap ratio mu' nu' x == gap ratio mu nu v) ->
    (forall x, U' x -> exists v, U v /\ gap ratio mu' nu' x == gap ratio mu nu v) ->
    encloses U' mu' nu' answer -> encloses U mu nu answer.
  Proof.
    intros Down Up [Hlower Hupper]. split.
    - intros e (x & (v & Hv & E)%Up & L)%Hlower. exists v. now rewrite <- E.
    - intros v (x & Hx & <-)%Down. auto.
  Qed.

  Lemma check_by_matrix_sound g mu nu is_matrix reduced : sound_goal g mu nu -> ensures reduced (reduces (base g)) ->
    ensures (check_by_matrix g mu nu is_matrix reduced) (stands_in g mu nu).
  Proof.
    intros (Hasked & HS & Hbounded) Hreduced. unfold check_by_matrix. cbv zeta. apply (ensures_bind _ _ _ _ Hreduced).
    intros g' ([HS' _] & Hcommutes & Hkept & K). destruct (K mu nu Hasked) as (Hmu & Hnu & Hasked'). clear K.
    apply (ensures_bind _ _ (fun _ => is_bounded g || is_matrix = true -> bounded_on (experiments_of g) mu)).
    { destruct is_matrix, (is_bounded g); cbn [andb orb negb]; try (simpl; now auto).
      call (Probabilities_sound _ _ HS) as ? H. intros _. now apply (probabilistic_bounded _ _ mu nu). }
    intros _ Hbefore. need Halike. need Honto.
    destruct (matrix_experiments _ _ (group_in (groups g)) _ _ HS HS' Hcommutes) as [Down Up].
    { intros s Hs. pose proof (all_in Halike s (proj2 (in_range _ _) (Hkept s Hs))) as H. cbv beta in H. now rewrite Hs in H. }
    exists (times mu (matrix_for_goal g')), (times nu (matrix_for_goal g')). split; [split; trivial; split; trivial|].
    - cbn [is_bounded]. intros Z x Hx. rewrite Z in Honto. apply andb_prop in Honto as [Honto Hvisible%is_visible_sound]; [|apply HS'].
      destruct (Up x Hx) as (v & [Hrange Hpositive]%(Hbefore Z) & Hv). split; [|now rewrite (dot_lifted _ _ mu x v Hv Hmu)].
      intros c. destruct (N.lt_ge_cases c (size (system_of_goal g'))) as [Hc|[_ Hc]%HS'].
      + destruct (is_onto_sound _ _ _ _ c Honto Hc) as (s & Hs & Es). generalize (Hrange s). rewrite (Hv s Hs), Es. simpl. lra.
      + apply (range_without_moves _ _ HS' Hvisible c Hc x Hx).
    - assert (E : forall x v, lifts (kept_for_goal g') (matrix_for_goal g') x v ->
        gap ratio (times mu (matrix_for_goal g')) (times nu (matrix_for_goal g')) x == gap ratio mu nu v).
      { intros x v Hv. unfold gap. now rewrite (dot_lifted _ _ mu x v Hv Hmu), (dot_lifted _ _ nu x v Hv Hnu). }
      intros answer. apply same_gaps; [intros v (x & ? & ?)%Down|intros x (v & ? & ?)%Up]; eauto.
  Qed.

  Lemma check_step_sound g mu nu step : sound_goal g mu nu -> ensures (check_step g mu nu step) (stands_in g mu nu).
  Proof.
    intros H. pose proof H as (Hasked & HS & Hbounded). destruct step; cbn [check_step];
      try (apply check_by_matrix_sound; auto using Partition_sound, Matrix_sound, Collapse_sound, Skip_sound).
    call Saturate_facts as g' [Hasked' Hsaturates]. unfold saturated_groups. cbv zeta in *.
    destruct has_whole_groups eqn:Hwhole; [|easy]. cbn [require bind ensures]. set (next := Build_distance_goal _ _ _).
    assert (E : forall f, experiments_of g f <-> experiments_of next f).
    { intros f. apply (saturated_experiments _ _ _ _ _ _ _ HS eq_refl Hsaturates Hwhole). intros i. unfold group_in at 1. cbn [groups next].
      rewrite count_length, !get_table_of. intros Hi.
      rewrite (nth_indep _ 0%N ((fun C => group_in (groups g) (hd 0%N C)) [])) by (rewrite map_length; lia).
      apply (map_nth (fun C => group_in (groups g) (hd 0%N C))). }
    exists mu, nu. split.
    - split; [cbn [base next]; congruence|]. split; [apply Hsaturates|]. intros Z f Hf%E. now apply Hbounded.
    - intros answer. apply same_gaps; intros f Hf%E; now exists f.
  Qed.

  Hypothesis Hratio : 1 <= ratio.

  Lemma check_bounds_sound g mu nu b : sound_goal g mu nu -> proves (check_bounds g mu nu b) (encloses (experiments_of g) mu nu (lower b, upper b)).
  Proof.
    intros (_ & HS & Hbounded). unfold check_bounds. cbv zeta.
    apply (ensures_bind _ _ (fun _ => is_nil (minus mu nu) && is_one ratio = true \/ bounded_on (experiments_of g) mu)).
    { destruct (is_bounded g); [simpl; auto|]. destruct (is_nil _ && _); [simpl; auto|]. cbn [orb].
      call (Probabilities_sound _ _ HS) as ? H. right. now apply (probabilistic_bounded _ _ mu nu). }
    intros _ H. destruct (is_nil (minus mu nu)) eqn:Z.
    - pass. need [?%Qle_bool_iff ?%Qle_bool_iff]%andb_prop. split; [now apply at_least_zero|]. intros f Hf.
      pose proof (dot_minus mu nu f) as E. rewrite (is_nil_true _ Z) in E. cbn [dot snd] in *. apply Q.max_lub_iff.
      destruct H as [->%is_one_eq|H]; [lra|]. destruct (H f Hf) as [_ ?]. nra.
    - destruct H as [|H]; [easy|]. call (Silent_sound _ (proj1 HS)) as ? Hvisible.
      eapply ensures_bind; [apply BoundRoot_sound; trivial; apply H|]. cbv beta. intros _ Hupper. destruct (is_nil (trial_offers b)).
      + pass. need ?%Qle_bool_iff. split; [now apply at_least_zero|trivial].
      + call (Probabilities_sound _ _ HS) as ? Hprobabilistic. eapply ensures_weaken; [apply TrialRoot_sound; trivial; lra|]. now split.
  Qed.

  Lemma check_distance_steps_sound b steps : forall g mu nu, sound_goal g mu nu ->
    proves (check_distance_steps g steps b) (encloses (experiments_of g) mu nu (lower b, upper b)).
  Proof.
    induction steps as [|step steps IH]; intros g mu nu H; cbn [check_distance_steps]; rewrite (proj1 H); [now apply check_bounds_sound|].
    apply (ensures_bind _ _ _ _ (check_step_sound g mu nu step H)). intros g' (mu' & nu' & H' & K).
    apply (ensures_weaken _ _ _ (IH g' mu' nu' H')). auto.
  Qed.
End Ratio.

(** The lower and the upper bound. *)
Definition check_distance (statement certificate : list N) : result (Q * Q) :=
  match read_distance_statement statement with
  | Ok q =>
      check_regular (measured q) ;;
      (if Qle_bool 1 (ratio_of q) then Ok tt else Undecided "the ratio is below 1") ;;
      c <- read_certificate certificate ;;
      match concluded c with
      | Bounds b =>
          let first := plain_goal (measured q) (Comparison (left_start q) (right_start q)) (count (label_groups q)) in
          check_distance_steps (ratio_of q) {| base := first; groups := label_groups q; is_bounded := false |} (reductions c) b ;;
          Ok (lower b, upper b)
      | _ => Rejected "Claim"
      end
  | _ => Undecided "the statement is not in a form that this checker reads"
  end.

Lemma read_distance_statement_finite bytes : ensures (read_distance_statement bytes) (fun q => finite (measured q)).
Proof.
  unfold read_distance_statement, entire. apply (ensures_bind _ _ (fun r => finite (measured (fst r)))); [|intros; now pass].
  unfold distance_statement, and_then. do 8 pass. cbv zeta. destruct (_ && _); [apply system_of_finite|easy].
Qed.

Theorem check_distance_sound statement certificate least most : check_distance statement certificate = Ok (least, most) ->
  exists q, read_distance_statement statement = Ok q /\ regular (measured q) /\
    let experiments := experiment (measured q) (group_in (label_groups q)) in
    at_least experiments (ratio_of q) (left_start q) (right_start q) least /\
    at_most experiments (ratio_of q) (left_start q) (right_start q) most.
Proof.
  unfold check_distance. pose proof (read_distance_statement_finite statement) as Hfinite.
  destruct read_distance_statement as [q| |]; try easy. intros E. exists q. split; trivial.
  change (ensures (Ok (least, most)) (fun answer => regular (measured q) /\
    encloses (ratio_of q) (experiment (measured q) (group_in (label_groups q))) (left_start q) (right_start q) answer)).
  rewrite <- E. call (check_regular_sound _ Hfinite) as ? HS. destruct (Qle_bool 1 _) eqn:Hratio; [|easy]. apply Qle_bool_iff in Hratio.
  do 2 pass. destruct concluded as [| | | | |b]; try easy. cbv zeta.
  eapply ensures_bind; [apply (check_distance_steps_sound _ Hratio); split; [reflexivity|now split]|]. cbv beta. intros _ H. now split.
Qed.
