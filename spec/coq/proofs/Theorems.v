(** What is proved. To read these statements one needs only Semantics.v, Hidden.v, Statement.v and Paper.v,
    and for distances Distance.v and DistanceStatement.v.
    The build fails unless each is closed: it may rest on no axiom and no unfinished proof. *)
Require Import Semantics Hidden Statement Paper Distance DistanceStatement.
Require Checker Coincidence DistanceChecker Optimal.

(** If the checker gives a verdict, whatever the certificate's bytes, then the verdict is correct. *)
Theorem main_theorem : forall minimality statement certificate answer,
  Checker.check minimality statement certificate = Ok answer ->
  exists S question, read_statement statement = Ok (S, question) /\ regular S /\
    correct (Vw S) question answer /\ (no_silent_moves S -> correct (V S) question answer).
Proof. exact Checker.check_sound. Qed.
Print Assumptions main_theorem.

(** If the checker gives bounds, whatever the certificate's bytes, then the distance lies between them. *)
Theorem distance_theorem : forall statement certificate lower upper,
  DistanceChecker.check_distance statement certificate = Ok (lower, upper) ->
  exists q, read_distance_statement statement = Ok q /\ regular (measured q) /\
    let experiments := experiment (measured q) (group_in (label_groups q)) in
    at_least experiments (ratio_of q) (left_start q) (right_start q) lower /\
    at_most experiments (ratio_of q) (left_start q) (right_start q) upper.
Proof. exact DistanceChecker.check_distance_sound. Qed.
Print Assumptions distance_theorem.

(** W_A(v) is a vector: the supremum exists, is rational, and is unique. So [Vw] lacks no step. *)
Theorem W_is_defined : forall S A v, regular S -> exists w, W S A v w /\ forall u, W S A v u -> forall s, u s == w s.
Proof. exact Optimal.W_defined. Qed.
Print Assumptions W_is_defined.

(** Equivalence is the paper's relation. *)
Theorem bisimilar_implies_equivalent : forall S, automaton S ->
  forall mu nu, bisimilar S mu nu -> equivalent (V S) mu nu.
Proof. exact Coincidence.bisimilar_equivalent. Qed.
Print Assumptions bisimilar_implies_equivalent.

(** This direction picks a basis of V, for which it takes the law of the excluded middle as a premise. *)
Theorem equivalent_implies_bisimilar : forall S, automaton S ->
  forall mu nu, (forall P : Prop, P \/ ~ P) -> distribution S mu -> distribution S nu ->
  equivalent (V S) mu nu -> bisimilar S mu nu.
Proof. exact Coincidence.equivalent_bisimilar. Qed.
Print Assumptions equivalent_implies_bisimilar.
