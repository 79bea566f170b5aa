(** What is proved. To read these statements one needs only Semantics.v, Statement.v and Paper.v.
    The build fails unless each is closed: it may rest on no axiom and no unfinished proof. *)
Require Import Semantics Statement Paper.
Require Checker Coincidence.

(** If the checker gives a verdict, whatever the certificate's bytes, then the verdict is correct. *)
Theorem main_theorem : forall minimality statement certificate answer,
  Checker.check minimality statement certificate = Ok answer ->
  exists S question, read_statement statement = Ok (S, question) /\ correct S question answer.
Proof. exact Checker.check_sound. Qed.
Print Assumptions main_theorem.

(** Equivalence is the paper's relation. *)
Theorem bisimilar_implies_equivalent : forall S, automaton S ->
  forall mu nu, bisimilar S mu nu -> equivalent S mu nu.
Proof. exact Coincidence.bisimilar_equivalent. Qed.
Print Assumptions bisimilar_implies_equivalent.

(** This direction picks a basis of V, for which it takes the law of the excluded middle as a premise. *)
Theorem equivalent_implies_bisimilar : forall S, automaton S ->
  forall mu nu, (forall P : Prop, P \/ ~ P) -> distribution S mu -> distribution S nu ->
  equivalent S mu nu -> bisimilar S mu nu.
Proof. exact Coincidence.equivalent_bisimilar. Qed.
Print Assumptions equivalent_implies_bisimilar.
