(** Equivalence with hidden steps: section 1 of spec/hidden.md. *)
Require Export Semantics.

Definition silent : N := 4294967295.  (* 2³² − 1 *)

Definition is_open (A : N -> bool) (m : move) : bool := (fst m =? silent)%N || A (fst m).

(** Knowing the earlier states and the present one, a scheduler picks an open move if there is one. *)
Definition scheduler (S : system) (A : N -> bool) (pick : list N -> N -> option move) : Prop :=
  forall past s, match pick past s with
                 | Some m => In m (moves S s) /\ is_open A m = true
                 | None => forall m, In m (moves S s) -> is_open A m = false
                 end.

(** The expected value of m · v for the first visible move m, counting 0 unless it is among the first [n]. *)
Fixpoint payoff (pick : list N -> N -> option move) (v : vector) (n : nat) (past : list N) (s : N) : Q :=
  match n, pick past s with
  | S n, Some (a, m) => dot m (if (a =? silent)%N then payoff pick v n (s :: past) else v)
  | _, _ => 0
  end.

(** Some scheduler gets more than [x] in the long run. *)
Definition exceeds (S : system) (A : N -> bool) (v : vector) (s : N) (x : Q) : Prop :=
  exists pick start, scheduler S A pick /\ forall n, (start <= n)%nat -> x < payoff pick v n [] s.

(** w = W_A(v): in each state, the supremum of what schedulers get. *)
Definition W (S : system) (A : N -> bool) (v w : vector) : Prop :=
  forall s x, (x < w s -> exceeds S A v s x) /\ (exceeds S A v s x -> x <= w s).

(** V, with W_A in the place of B_A. *)
Inductive Vw (S : system) : vector -> Prop :=
| Vw_observed i : Vw S (observed S i)
| Vw_linear u c v : Vw S u -> Vw S v -> Vw S (fun s => u s + c * v s)
| Vw_step A v w : test S A -> Vw S v -> W S A v w -> Vw S w
| Vw_equal u v : Vw S u -> (forall s, u s == v s) -> Vw S v.

Definition no_silent_moves (S : system) : Prop := forall s m, In m (moves S s) -> fst m <> silent.

(** Positive weights that sum to 1, on states below [n]. *)
Definition stochastic (n : N) (m : row) : Prop :=
  (forall t q, In (t, q) m -> (t < n)%N /\ 0 < q) /\ dot m (fun _ => 1) == 1.

Definition regular (S : system) : Prop :=
  finite S /\ forall s m, In (silent, m) (moves S s) -> stochastic (size S) m.
