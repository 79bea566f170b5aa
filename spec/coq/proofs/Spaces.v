(** The space [Vw], in terms that need no scheduler. Without silent moves it is [V]. *)
Require Export Optimal.

Lemma Vw_zero S : Vw S (fun _ => 0).
Proof.
  eapply Vw_equal; [apply (Vw_linear S _ (-1) _ (Vw_observed S 0) (Vw_observed S 0))|]. intros; simpl; ring.
Qed.

Section Regular.
  Variable S : system.
  Hypothesis HS : regular S.

  Lemma Vw_next A v : test S A -> Vw S v -> exists w, Vw S w /\ optimal S A v w.
  Proof. intros HA Hv. destruct (optimal_exists S A v HS) as (w & ? & ?). eauto using Vw_step. Qed.

  Lemma Vw_induction (P : vector -> Prop) :
    (forall i, P (observed S i)) ->
    (forall u c v, P u -> P v -> P (fun s => u s + c * v s)) ->
    (forall A v w, test S A -> P v -> optimal S A v w -> P w) ->
    (forall u v, P u -> (forall s, u s == v s) -> P v) ->
    forall v, Vw S v -> P v.
  Proof.
    intros Hobserved Hlinear Hstep Hequal. induction 1 as [| |A v w HA _ Hv Hw|]; eauto.
    destruct (optimal_exists S A v HS) as (u & Hu & ?). apply (Hequal u); [eauto|]. now apply (W_unique S A v).
  Qed.

  Lemma solution_unique A v w u : terminates S -> solves S A v w -> solves S A v u -> forall s, w s == u s.
  Proof. intros Hterm Hw Hu s. now apply (uniqueness_lemma S (fun _ => true) A v). Qed.

  Lemma Vw_solution A v w : terminates S -> test S A -> Vw S v -> solves S A v w -> Vw S w.
  Proof.
    intros Hterm HA Hv Hw. destruct (Vw_next A v HA Hv) as (u & Hu & Su & _).
    apply (Vw_equal S u w Hu). now apply (solution_unique A v).
  Qed.

  Theorem Vw_is_V v : no_silent_moves S -> Vw S v <-> V S v.
  Proof.
    intros H. split.
    - apply Vw_induction; [constructor..| |apply V_equal]; trivial.
      intros A u w HA Hu [Hw _]. apply (V_equal S (B S A u)); [now constructor|].
      intros s. symmetry. apply (solved_visible A _ u w), Hw. apply H.
    - induction 1 as [| |A v HA _ Hv|]; eauto using Vw_observed, Vw_linear, Vw_equal.
      apply (Vw_solution A v); auto using visible_terminates. intros s. apply solved_visible; [apply H|easy].
  Qed.
End Regular.

Lemma correct_alike (U U' : vector -> Prop) q answer : (forall v, U v <-> U' v) -> correct U q answer -> correct U' q answer.
Proof. intros H. destruct q, answer; simpl; unfold equivalent, basis, spans; now try setoid_rewrite H. Qed.

Definition all_moves (S : system) (f : move -> bool) : bool := forallb (fun s => forallb f (moves S s)) (range (size S)).

Lemma all_moves_sound S f : finite S -> all_moves S f = true -> forall s m, In m (moves S s) -> f m = true.
Proof. intros HS H s m Hm. apply (all_in (all_in H s (proj2 (in_range _ _) (has_move S s m HS Hm))) m Hm). Qed.

Definition is_visible (S : system) : bool := all_moves S (fun m => negb (is_silent m)).

Lemma is_visible_sound S : finite S -> is_visible S = true -> no_silent_moves S.
Proof. intros HS H s m Hm. now apply N.eqb_neq, negb_true_iff, (all_moves_sound _ _ HS H s m). Qed.

(** Rule Silent. *)
Definition check_visible (S : system) : result unit := require "Silent" (is_visible S).

Lemma Silent_sound S : finite S -> proves (check_visible S) (no_silent_moves S).
Proof. intros HS. unfold check_visible. need H. now apply is_visible_sound. Qed.

Definition check_regular (S : system) : result unit :=
  if all_moves S (fun m => negb (is_silent m) || is_stochastic (size S) (snd m)) then Ok tt
  else Undecided "a silent move is not a probability distribution".

Lemma check_regular_sound S : finite S -> proves (check_regular S) (regular S).
Proof.
  intros HS. unfold check_regular. destruct all_moves eqn:H; [|easy]. split; trivial.
  intros s m E%(all_moves_sound _ _ HS H). unfold is_silent in E. cbn [fst] in E. rewrite N.eqb_refl in E.
  now apply is_stochastic_sound.
Qed.
