(** What a verdict means: section 1 of spec/semantics.md.
    States, labels and observed vectors are numbers. [Q] is the rationals, with equality [==]. *)
From Coq Require Export List NArith QArith Qminmax.
Export ListNotations.

(** A vector gives each state a value. A row lists states with weights, and weighs 0 elsewhere. *)
Notation vector := (N -> Q).
Notation row := (list (N * Q)).

Fixpoint dot {K} (m : list (K * Q)) (v : K -> Q) : Q :=
  match m with [] => 0 | (s, weight) :: rest => weight * v s + dot rest v end.

Definition unit_vector (i : N) : vector := fun j => if (j =? i)%N then 1 else 0.
Definition entry (m : row) (i : N) : Q := dot m (unit_vector i).

(** * Systems *)

Notation move := (N * row)%type.

Record system := {
  sets : bool;             (* whether it tests sets of labels *)
  size : N;
  look : N -> row;         (* a state's values under the observed vectors *)
  moves : N -> list move
}.

Definition finite (S : system) : Prop :=
  forall s, (size S <= s)%N -> look S s = [] /\ moves S s = [].

Definition observed (S : system) (i : N) : vector := fun s => entry (look S s) i.

(** A test is a set of labels: any that is not empty, or one with a single label. *)
Definition test (S : system) (A : N -> bool) : Prop :=
  exists a, A a = true /\ (sets S = true \/ forall b, A b = true -> b = a).

(** * Equivalence *)

(** The rows of the moves with a label in [A]. *)
Definition offered (A : N -> bool) (ms : list move) : list row :=
  map snd (filter (fun m => A (fst m)) ms).

(** The greatest product of [v] with one of the rows, and 0 if there is none. *)
Fixpoint best (rows : list row) (v : vector) : Q :=
  match rows with
  | [] => 0
  | [m] => dot m v
  | m :: rest => Qmax (dot m v) (best rest v)
  end.

Definition B (S : system) (A : N -> bool) (v : vector) : vector :=
  fun s => best (offered A (moves S s)) v.

(** The smallest linear space that holds the observed vectors and is closed under each [B S A]. *)
Inductive V (S : system) : vector -> Prop :=
| V_observed i : V S (observed S i)
| V_linear u c v : V S u -> V S v -> V S (fun s => u s + c * v s)
| V_step A v : test S A -> V S v -> V S (B S A v)
| V_equal u v : V S u -> (forall s, u s == v s) -> V S v.

(** From here on, [space] is [V S]; or, with hidden steps, [Vw S] of Hidden.v. *)
Definition equivalent (space : vector -> Prop) (mu nu : row) : Prop :=
  forall v, space v -> dot mu v == dot nu v.

(** * Rank
    [E] is a matrix with a row for each state below [own]. [image E x v] says that v = E x there. *)
Section Rank.
  Variables (space : vector -> Prop) (own rank : N).

  Definition image (E : N -> row) (x v : vector) : Prop :=
    forall s, (s < own)%N -> v s == dot (E s) x.

  (** [E] has [rank] columns, and their span holds the space. *)
  Definition spans (E : N -> row) : Prop :=
    (forall s j q, (s < own)%N -> In (j, q) (E s) -> (j < rank)%N) /\
    (forall v, space v -> exists x, image E x v).

  (** The columns also lie in the space, and are independent. *)
  Definition basis (E : N -> row) : Prop :=
    spans E /\
    (forall x, exists v, space v /\ image E x v) /\
    (forall x, image E x (fun _ => 0) -> forall j, (j < rank)%N -> x j == 0).
End Rank.

(** * Statements and verdicts *)

Inductive question := Comparison (mu nu : row) | MatrixOf (own : N).

Inductive verdict :=
| Equivalent
| NotEquivalent (on_left on_right : Q)
| RankAtMost (rank : N)
| Rank (rank : N).

Definition correct (space : vector -> Prop) (q : question) (answer : verdict) : Prop :=
  match q, answer with
  | Comparison mu nu, Equivalent => equivalent space mu nu
  | Comparison mu nu, NotEquivalent a b =>
      ~ a == b /\ exists v, space v /\ dot mu v == a /\ dot nu v == b
  | MatrixOf own, RankAtMost rank => exists E, spans space own rank E
  | MatrixOf own, Rank rank => exists E, basis space own rank E
  | _, _ => False
  end.
