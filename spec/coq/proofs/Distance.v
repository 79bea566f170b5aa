(** What bounds on a distance mean: section 2 of spec/distance.md. *)
Require Export Hidden.

Definition sign_of (friend : bool) : Q := if friend then 1 else -1.

Section Experiments.
  (** [group] gives each label its group. *)
  Variables (S : system) (group : N -> N).

  Definition inside (G : N) (A : N -> bool) : Prop := forall a, A a = true -> group a = G.

  (** [offer P c groups f]: f = c + Σ σ · W_A(σ · (v − c)), with one term for each of the [groups],
      and with [P v] in each term. *)
  Inductive offer (P : vector -> Prop) (c : Q) : list N -> vector -> Prop :=
  | no_term f : 0 <= c <= 1 -> (forall s, f s == c) -> offer P c [] f
  | one_more groups f G A friend v u w f' :
      offer P c groups f -> ~ In G groups -> test S A -> inside G A -> P v ->
      (forall s, u s == sign_of friend * (v s - c)) -> W S A u w ->
      (forall s, f' s == f s + sign_of friend * w s) -> offer P c (G :: groups) f'.

  (** A case over all looks is made of cases between two experiments. *)
  Inductive experiment : vector -> Prop :=
  | by_offer c groups f : offer experiment c groups f -> experiment f
  | by_case (chosen : row -> bool) f g h : experiment f -> experiment g ->
      (forall s, h s == if chosen (look S s) then f s else g s) -> experiment h
  | by_mixture p f g h : 0 <= p <= 1 -> experiment f -> experiment g ->
      (forall s, h s == p * f s + (1 - p) * g s) -> experiment h.
End Experiments.

Section Bounds.
  Variables (experiments : vector -> Prop) (ratio : Q) (mu nu : row).

  Definition gap (f : vector) : Q := Qmax (dot mu f - ratio * dot nu f) (dot nu f - ratio * dot mu f).

  (** The distance is the supremum of the gaps. *)
  Definition at_most (upper : Q) : Prop := forall f, experiments f -> gap f <= upper.
  Definition at_least (lower : Q) : Prop := forall e, 0 < e -> exists f, experiments f /\ lower - e <= gap f.
End Bounds.
