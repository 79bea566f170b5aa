(** The experiment lemma of spec/distance.md, with the rules AlikeRows and SaturateGroups. *)
Require Export Probabilities Saturate.

(** * Reductions by a matrix *)

Section Matrix.
  Variables (S S' : system) (group : N -> N) (kept : N -> bool) (E : N -> row).

  Definition is_alike (s : N) : bool := forallb (fun e => same (look S' (fst e)) (look S s)) (E s) && Qeq_bool (product (E s) ones) 1.

  (** Each state of the reduced system is the row of a kept state. *)
  Definition is_onto : bool :=
    let units := flat_map (fun s => match E s with [(c, q)] => if kept s && is_one q then [(c, s)] else [] | _ => [] end) (range (size S)) in
    let sources := Tables.group units in
    forallb (fun c => negb (is_nil (get [] sources c))) (range (size S')).

  Lemma is_onto_sound c : is_onto = true -> (c < size S')%N -> exists s, kept s = true /\ E s = [(c, 1)].
  Proof.
    intros H Hc%in_range%(all_in H). rewrite get_group in Hc. set (l := filter _ _) in Hc.
    assert (exists x, In x l) as [x [(s & _ & K)%in_flat_map ->%N.eqb_eq]%filter_In] by (destruct l as [|x ?]; [easy|exists x; now left]).
    exists s. destruct (E s) as [|[b q] [|]]; try easy. destruct (kept s); [|easy]. destruct (is_one q) eqn:Z; [|easy].
    apply is_one_eq in Z as ->. now destruct K as [<-|[]].
  Qed.

  Hypothesis HS : regular S.
  Hypothesis HS' : regular S'.
  Hypothesis Hcommutes : commutes S S' kept E.
  Hypothesis Halike : forall s, kept s = true -> is_alike s = true.

  Notation lifts := (lifts kept E).

  Lemma lifts_constant c : lifts (fun _ => c) (fun _ => c).
  Proof.
    intros s [_ H%Qeq_bool_eq]%Halike%andb_prop. rewrite product_eq in H.
    rewrite (dot_ext _ _ (fun t => c * ones t)), dot_scaled, H; unfold ones; intros; ring.
  Qed.

  Lemma lifts_combination a b x u y v z w : lifts x u -> lifts y v ->
    (forall s, z s == a * x s + b * y s) -> (forall s, w s == a * u s + b * v s) -> lifts z w.
  Proof.
    intros Hu Hv Ez Ew s Hs. now rewrite Ew, (dot_ext _ z _ Ez), (dot_linear _ (fun t => a * x t)), dot_scaled, (Hu s Hs), (Hv s Hs).
  Qed.

  Lemma lifts_case (chosen : row -> bool) x u y v : lifts x u -> lifts y v ->
    lifts (fun s => if chosen (look S' s) then x s else y s) (fun s => if chosen (look S s) then u s else v s).
  Proof.
    intros Hu Hv s Hs. pose proof (Halike s Hs) as [H _]%andb_prop.
    rewrite (dot_ext_in _ _ (if chosen (look S s) then x else y)); [destruct chosen; auto|].
    intros c q K%(all_in H)%same_eq. cbn [fst] in K. rewrite K. now destruct chosen.
  Qed.

  Lemma lifts_step A x v w' w : test S A -> lifts x v -> W S' A x w' -> W S A v w -> lifts w' w.
  Proof.
    intros HA Hv (u' & Hu' & E')%W_optimal (u & Hu & Eu)%W_optimal s Hs; trivial.
    rewrite Eu, (dot_ext _ _ _ E'). now apply (proj2 (proj2 Hcommutes) A x v).
  Qed.

  Theorem matrix_experiments : same_space (experiment S group) (experiment S' group) kept E.
  Proof.
    assert (Htest : forall A, test S' A <-> test S A) by (unfold test; now rewrite (proj1 Hcommutes)). split.
    - apply (simulation S S' group group (fun v x => lifts x v)); [exact lifts_constant| | |].
      { intros a b u x v y w z Hu Hv Ew Ez. exact (lifts_combination a b x u y v z w Hu Hv Ez Ew). }
      { intros chosen u x v y. apply lifts_case. }
      intros G A v x w HA Hin Hv Hw. right. destruct (optimal_exists S' A x HS') as (w' & Hw' & _). exists A, w'.
      split; [now apply Htest|]. do 2 (split; trivial). exact (lifts_step A x v w' w HA Hv Hw' Hw).
    - apply (simulation S' S group group lifts); [exact lifts_constant|exact lifts_combination|exact lifts_case|].
      intros G A x v w' HA%Htest Hin Hv Hw'. right. destruct (optimal_exists S A v HS) as (w & Hw & _). exists A, w.
      do 3 (split; trivial). exact (lifts_step A x v w' w HA Hv Hw' Hw).
  Qed.
End Matrix.

(** * Saturation *)

Definition offered_labels (offers : list (list N * list polytope)) : N -> list N :=
  let offer := get ([], []) (table_of offers) in fun s => fst (offer s).

(** What the rules of Saturate show. [value A v] is W_A(v), and [tests] are the new labels. *)
Definition saturates (S S' : system) (L : N -> list N) (tests : list (list N)) : Prop :=
  regular S' /\ no_silent_moves S' /\ sets S' = false /\ look S' = look S /\ (forall s, (size S <= s)%N -> L s = []) /\
  exists value : (N -> bool) -> vector -> vector,
    (forall A v w, test S A -> W S A v w -> forall s, w s == value A v s) /\
    (forall A C v s, (forall a, In a (L s) -> A a = C a) -> value A v s == value C v s) /\
    (forall v s, value (among []) v s == 0) /\
    (forall A i v s, (forall j, A j = true <-> j = i) -> B S' A v s == value (among (get [] (table_of tests) i)) v s).

Lemma Saturate_facts g offers : regular (system_of_goal g) -> ensures (check_saturate g offers) (fun g' =>
  let S := system_of_goal g in
  asked g' = asked g /\ saturates S (system_of_goal g') (offered_labels offers) (all_tests S (offered_labels offers))).
Proof.
  intros HS. unfold check_saturate, offered_labels. cbv zeta. set (S := system_of_goal g) in *. set (L := fun s => fst _).
  call (Termination_sound _ (proj1 HS)) as ? Hterm. need Hcount%N.eqb_eq. pass. set (given := get empty _).
  eapply ensures_bind; [apply each_sound; intros s _; now apply check_offer_sound|]. cbv beta. intros ? Hsettled.
  pose proof (saturated_finite S L given HS) as Hfinite. call Silent_sound as ? Hvisible. split; trivial.
  assert (Houtside : forall s, (size S <= s)%N -> L s = []).
  { intros s. rewrite <- Hcount, count_length. intros ?. unfold L. now rewrite get_table_of, nth_overflow by lia. }
  split; [now apply visible_regular|]. do 4 (split; trivial). exists (value L given). split; [|split; [|split]].
  - intros A v w HA%test_narrow (u & [Hu _] & Eu)%W_optimal s; trivial. rewrite Eu. apply (solution_unique S HS A v); trivial.
    intros t. destruct (N.lt_ge_cases t (size S)) as [?%in_range|Ht]; [now apply Hsettled|].
    destruct (proj1 HS t Ht) as [_ ->]. split; [easy|]. left. split; [easy|now apply (value_outside S)].
  - intros A C v s H. unfold value, worth. now rewrite (corners_local L given A C).
  - apply value_none.
  - intros A i v s. now apply B_saturated.
Qed.

Section Saturation.
  Variables (S S' : system) (group : N -> N) (L : N -> list N) (tests : list (list N)).

  (** [labels_of G] lists the labels of a group. Soundness needs only that it is a function of the group. *)
  Definition has_whole_groups (labels_of : N -> list N) : bool :=
    (negb (sets S) || forallb (fun s => forallb (fun a => same (L s) (labels_of (group a))) (L s)) (range (size S))) &&
    forallb (fun C => forallb (fun a => (group a =? group (hd 0 C))%N) C) tests.

  Variables (group' : N -> N) (labels_of : N -> list N).
  Hypothesis HS : regular S.
  Hypothesis Htests : tests = all_tests S L.
  Hypothesis Hsaturates : saturates S S' L tests.
  Hypothesis Hwhole : has_whole_groups labels_of = true.
  Hypothesis Hgroup' : forall i, (i < count tests)%N -> group' i = group (hd 0%N (get [] (table_of tests) i)).

  Lemma listed_is_test C : In C tests -> test S (among C).
  Proof. rewrite Htests. now intros (? & _ & HC%within_test)%in_sort%in_flat_map. Qed.

  (** SaturateGroups: a test within a group acts as a listed one, or as none. *)
  Lemma listed_or_empty G A : test S A -> inside group G A ->
    exists C, In C ([] :: tests) /\ inside group G (among C) /\ forall s a, In a (L s) -> A a = among C a.
  Proof.
    intros HA Hin. destruct Hsaturates as (_ & _ & _ & _ & Houtside & _).
    assert (Hstate : forall s a, In a (L s) -> In s (range (size S))).
    { intros s a Ha. apply in_range. destruct (N.lt_ge_cases s (size S)) as [|Z%Houtside]; trivial. now rewrite Z in Ha. }
    destruct (existsb (fun s => existsb A (L s)) (range (size S))) eqn:Z.
    2: { exists []. split; [now left|]. split; [easy|]. intros s a Ha. apply not_true_is_false. intros K.
         apply not_true_iff_false in Z. apply Z, existsb_exists. exists s. split; [eauto|]. apply existsb_exists. eauto. }
    apply existsb_exists in Z as (t & Ht & (b & Hb & Ab)%existsb_exists).
    destruct (narrow_within S A (L t) (test_narrow S A HA)) as (C & HC & E). exists C. split; [|split].
    - destruct HC; [now left|right]. rewrite Htests. apply in_sort, in_flat_map. exists (L t). split; trivial. now apply in_sort, in_map.
    - intros a. rewrite <- E. intros [_ ?]%andb_prop. auto.
    - intros s a Ha. rewrite <- E. destruct (A a) eqn:Aa; [|now rewrite andb_false_r]. rewrite andb_true_r. symmetry. apply among_in.
      destruct (test_narrow S A HA) as [Hsets|Hsingle]; [|now rewrite (Hsingle a b)].
      apply andb_prop in Hwhole as [H _]. rewrite Hsets in H. cbn [negb orb] in H.
      rewrite (same_eq _ _ (all_in (all_in H t Ht) b Hb)), (Hin b Ab), <- (Hin a Aa).
      now rewrite <- (same_eq _ _ (all_in (all_in H s (Hstate s a Ha)) a Ha)).
  Qed.

  Theorem saturated_experiments f : experiment S group f <-> experiment S' group' f.
  Proof.
    pose proof Hsaturates as (HS' & Hvisible & Hsets & Hlook & _ & value & Hvalue & Hlocal & Hnone & HB).
    set (R := fun f g : vector => forall s, f s == g s).
    assert (Hlinear : forall a b f f' g g' h h', R f f' -> R g g' ->
      (forall s, h s == a * f s + b * g s) -> (forall s, h' s == a * f' s + b * g' s) -> R h h').
    { intros a b ? ? ? ? ? ? E1 E2 E3 E4 s. now rewrite E3, E4, (E1 s), (E2 s). }
    assert (HBext : forall A u v s, R u v -> B S' A u s == B S' A v s) by (intros; apply best_ext; intros; now apply dot_ext).
    split; intros Hf.
    - apply (simulation S S' group group' R) in Hf as (f' & Hf' & Ef); [now apply (equal_experiment _ _ f')|easy|exact Hlinear| |].
      { intros chosen ? ? ? ? E1 E2 s. rewrite Hlook. destruct chosen; auto. }
      intros G A u u' w HA Hin Ru Hw. destruct (listed_or_empty G A HA Hin) as (C & HC & HinC & E).
      assert (Ew : forall s, w s == value (among C) u s) by (intros s; rewrite (Hvalue A u w HA Hw); apply Hlocal, E).
      destruct HC as [<-|HC]; [left; intros s; now rewrite Ew|right].
      destruct (listed_is_test C HC) as (a & Ha & _). apply (in_table_of []) in HC as (i & Ei & Hi).
      destruct (optimal_exists S' (fun j => j =? i)%N u' HS') as (w' & Hw' & _). exists (fun j => j =? i)%N, w'.
      split; [exists i; split; [apply N.eqb_refl|right; intros j; apply N.eqb_eq]|]. split; [|split; trivial].
      + intros j ->%N.eqb_eq. rewrite Hgroup', Ei by trivial. destruct C; [easy|]. apply HinC, among_in. now left.
      + intros s. rewrite Ew, (W_visible S' _ u' w' HS' Hvisible Hw'), <- (HBext _ u u' s Ru), (HB _ i), Ei; [easy|]. intros j. apply N.eqb_eq.
    - apply (simulation S' S group' group R) in Hf as (f' & Hf' & Ef); [now apply (equal_experiment _ _ f')|easy|exact Hlinear| |].
      { intros chosen ? ? ? ? E1 E2 s. rewrite Hlook. destruct chosen; auto. }
      intros G A u u' w (i & Ai & [|HA]) Hin Ru Hw; [congruence|]. set (C := get [] (table_of tests) i).
      assert (Ew : forall s, w s == value (among C) u' s).
      { intros s. rewrite (W_visible S' A u w HS' Hvisible Hw), (HBext _ u u' s Ru). apply HB. split; [auto|now intros ->]. }
      destruct (N.lt_ge_cases i (count tests)) as [Hi|Hi]; [right|left].
      2: { intros s. rewrite Ew. unfold C. rewrite count_length in Hi. now rewrite get_table_of, nth_overflow by lia. }
      assert (HC : In C tests) by (eapply in_table_of; now exists i). pose proof (listed_is_test C HC) as Htest.
      destruct (optimal_exists S (among C) u' HS) as (w' & Hw' & _). exists (among C), w'. split; trivial. split; [|split; trivial].
      + intros a Ha%among_in. rewrite <- (Hin i Ai), Hgroup' by trivial. apply andb_prop in Hwhole as [_ H]. apply N.eqb_eq, (all_in (all_in H C HC) a Ha).
      + intros s. now rewrite Ew, (Hvalue _ u' w' Htest Hw').
  Qed.
End Saturation.
