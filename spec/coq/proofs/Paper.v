(** The paper's bisimulation on distributions: section 2 of spec/semantics.md. *)
Require Export Semantics.

(** Weights that are not negative and sum to 1, on things that are [allowed]. *)
Definition convex {K} (allowed : K -> Prop) (weights : list (K * Q)) : Prop :=
  (forall k q, In (k, q) weights -> allowed k /\ 0 <= q) /\ dot weights (fun _ => 1) == 1.

Section Automaton.
  Variable S : system.

  Definition distribution : row -> Prop := convex (fun s => (s < size S)%N).

  (** A probabilistic automaton: its moves are distributions, and only the constant 1 is observed. *)
  Definition automaton : Prop :=
    forall s, (s < size S)%N -> look S s = [(0%N, 1)] /\ forall a m, In (a, m) (moves S s) -> distribution m.

  (** μ(S_A) *)
  Definition mass (A : N -> bool) (mu : row) : Q :=
    dot mu (fun s => match offered A (moves S s) with [] => 0 | _ => 1 end).

  (** Each state of S_A picks a convex combination of its A-moves. *)
  Definition choice (A : N -> bool) (picked : N -> list (row * Q)) : Prop :=
    forall s, match offered A (moves S s) with
              | [] => picked s = []
              | rows => convex (fun m => In m rows) (picked s)
              end.

  (** μ —A→ μ′ *)
  Definition transition (mu : row) (A : N -> bool) (mu' : row) : Prop :=
    0 < mass A mu /\ distribution mu' /\
    exists picked, choice A picked /\
      forall t, entry mu' t == dot mu (fun s => dot (picked s) (fun m => entry m t)) / mass A mu.

  Definition bisimulation (R : row -> row -> Prop) : Prop :=
    forall mu nu, R mu nu ->
      distribution mu /\ R nu mu /\
      forall A, test S A ->
        mass A mu == mass A nu /\
        forall mu', transition mu A mu' -> exists nu', transition nu A nu' /\ R mu' nu'.

  Definition bisimilar (mu nu : row) : Prop := exists R, bisimulation R /\ R mu nu.
End Automaton.
