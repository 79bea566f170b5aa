(** Comparing and sorting. Soundness needs only that things which compare as equal are equal, so no
    order is proved to be one: a fault there could only reject a good certificate. *)
Require Export Tables.

Class Ordered (A : Type) := { compare : A -> A -> comparison; compare_eq : forall a b, compare a b = Eq -> a = b }.

Definition same {A} `{Ordered A} (a b : A) : bool := match compare a b with Eq => true | _ => false end.

Lemma same_eq {A} `{Ordered A} (a b : A) : same a b = true -> a = b.
Proof. unfold same. destruct (compare a b) eqn:E; try easy. now apply compare_eq in E. Qed.

Global Instance N_ordered : Ordered N := {| compare := N.compare; compare_eq := N.compare_eq |}.

Definition compare_pairs {A C} `{Ordered A} `{Ordered C} (a b : A * C) : comparison :=
  match compare (fst a) (fst b) with Eq => compare (snd a) (snd b) | other => other end.

#[refine] Global Instance pair_ordered {A C} `{Ordered A} `{Ordered C} : Ordered (A * C) :=
  {| compare := compare_pairs |}.
Proof.
  intros [a c] [b d]. unfold compare_pairs; simpl. destruct (compare a b) eqn:E; try easy.
  apply compare_eq in E. intros ->%compare_eq. now subst.
Defined.

Fixpoint compare_lists {A} `{Ordered A} (l k : list A) : comparison :=
  match l, k with
  | [], [] => Eq | [], _ => Lt | _, [] => Gt
  | a :: l, b :: k => match compare a b with Eq => compare_lists l k | other => other end
  end.

#[refine] Global Instance list_ordered {A} `{Ordered A} : Ordered (list A) | 5 :=
  {| compare := compare_lists |}.
Proof.
  induction a as [|a l IH]; intros [|b k]; try easy; simpl. destruct (compare a b) eqn:E; try easy.
  apply compare_eq in E. intros ->%IH. now subst.
Defined.

Definition positive_number (q : Q) : bool := (0 <? Qnum q)%Z.
Definition is_zero (q : Q) : bool := (Qnum q =? 0)%Z.

Lemma positive_spec q : BoolSpec (0 < q) (q <= 0) (positive_number q).
Proof.
  unfold positive_number, Qlt, Qle. destruct (Z.ltb_spec 0 (Qnum q)); constructor; simpl; lia.
Qed.

Lemma zero_spec q : BoolSpec (q == 0) (~ q == 0) (is_zero q).
Proof. unfold is_zero, Qeq. destruct (Z.eqb_spec (Qnum q) 0); constructor; simpl; lia. Qed.

(** The order of points, for rows that ascend and hold fractions in lowest terms. *)
Fixpoint compare_rows (a b : row) : comparison :=
  let above q := if positive_number q then Gt else Lt in
  let below q := if positive_number q then Lt else Gt in
  match a, b with
  | [], [] => Eq
  | (_, p) :: _, [] => above p
  | [], (_, q) :: _ => below q
  | (i, p) :: a, (j, q) :: b =>
      match (i ?= j)%N with
      | Lt => above p
      | Gt => below q
      | Eq => if (Qnum p =? Qnum q)%Z && (Qden p =? Qden q)%positive then compare_rows a b
              else if Qle_bool p q then Lt else Gt
      end
  end.

#[refine] Global Instance row_ordered : Ordered row | 0 := {| compare := compare_rows |}.
Proof.
  induction a as [|[i p] a IH]; intros [|[j q] b]; simpl; trivial; try now destruct positive_number.
  destruct (N.compare_spec i j) as [->| |]; try now destruct positive_number.
  destruct (_ && _) eqn:E; [|now destruct Qle_bool].
  apply andb_prop in E as [E%Z.eqb_eq F%Pos.eqb_eq]. intros ->%IH. destruct p, q; simpl in *. now subst.
Defined.

(** Joins many lists by halves. *)
Section Balanced.
  Context {A : Type} (join : list A -> list A -> list A).

  Fixpoint halve (ls : list (list A)) : list (list A) :=
    match ls with a :: b :: rest => join a b :: halve rest | _ => ls end.

  Fixpoint balanced (fuel : nat) (ls : list (list A)) : list A :=
    match ls, fuel with
    | [a], _ => a
    | [], _ | _, O => concat ls
    | _, S fuel => balanced fuel (halve ls)
    end.

  Lemma balanced_sound (R : list A -> list A -> Prop) :
    (forall a, R a a) -> (forall a b c, R a b -> R b c -> R a c) ->
    (forall a b c d, R c d -> R (join a b ++ c) (a ++ b ++ d)) ->
    forall fuel ls, R (balanced fuel ls) (concat ls).
  Proof.
    intros Hrefl Htrans Hjoin.
    assert (H : forall ls, R (concat (halve ls)) (concat ls)).
    { fix IH 1. intros [|a [|b ls]]; try apply Hrefl. apply Hjoin, IH. }
    induction fuel as [|fuel IH]; intros [|a [|b ls]]; try apply Hrefl;
      try (simpl; rewrite app_nil_r; apply Hrefl).
    eapply Htrans; [apply IH|apply H].
  Qed.
End Balanced.

Section Sort.
  Context {A : Type} `{Ordered A}.

  Fixpoint union (l : list A) : list A -> list A :=
    match l with
    | [] => fun k => k
    | a :: l' => fix inner k :=
        match k with
        | [] => l
        | b :: k' =>
            match compare a b with
            | Lt => a :: union l' k | Eq => a :: union l' k' | Gt => b :: inner k'
            end
        end
    end.

  Lemma in_union x l : forall k, In x (union l k) <-> In x l \/ In x k.
  Proof.
    induction l as [|a l IH]; [simpl; tauto|]. induction k as [|b k IHk]; [simpl; tauto|].
    simpl in *. destruct (compare a b) eqn:E; simpl; rewrite ?IH, ?IHk; simpl; try tauto.
    apply compare_eq in E. subst. tauto.
  Qed.

  (** For ascending lists. *)
  Definition included (l k : list A) : bool := same (union l k) k.

  Lemma included_sound l k : included l k = true -> incl l k.
  Proof. intros <-%same_eq x Hx. apply in_union. now left. Qed.

  (** Ascending, without repeats. *)
  Definition sort (l : list A) : list A := balanced union 64 (map (fun a => [a]) l).

  Lemma in_sort x l : In x (sort l) <-> In x l.
  Proof.
    replace l with (concat (map (fun a => [a]) l)) at 2 by (induction l; simpl; congruence).
    apply (balanced_sound union (fun a b => In x a <-> In x b)); try tauto.
    intros. rewrite !in_app_iff, in_union. tauto.
  Qed.
End Sort.
Global Opaque sort.
