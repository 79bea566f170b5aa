(** Lists and tables that are indexed by numbers, and systems made of them. *)
Require Export Trie Result.

Definition count {A} (l : list A) : N := fold_left (fun n _ => N.succ n) l 0%N.

Lemma count_length {A} (l : list A) : count l = N.of_nat (length l).
Proof.
  unfold count. change (N.of_nat (length l)) with (0 + N.of_nat (length l))%N. generalize 0%N.
  induction l; intros n; cbn [fold_left length]; rewrite ?IHl; lia.
Qed.

Fixpoint fill {A} (from : N) (l : list A) (t : table A) : table A :=
  match l with [] => t | a :: rest => fill (N.succ from) rest (put from a t) end.
Definition table_of {A} (l : list A) : table A := fill 0 l empty.

Lemma get_table_of {A} (d : A) l i : get d (table_of l) i = nth (N.to_nat i) l d.
Proof.
  assert (H : forall from t, (forall j, (from <= j)%N -> get d t j = d) ->
    get d (fill from l t) i = if (i <? from)%N then get d t i else nth (N.to_nat (i - from)) l d).
  { induction l as [|a l IH]; intros from t H; cbn [fill].
    - destruct (N.ltb_spec i from); trivial. rewrite H by lia. now destruct N.to_nat.
    - rewrite IH, get_put.
      + destruct (N.ltb_spec i (N.succ from)), (N.ltb_spec i from), (N.eqb_spec i from);
          try lia; trivial; [subst; now rewrite N.sub_diag|].
        now replace (N.to_nat (i - from)) with (S (N.to_nat (i - N.succ from))) by lia.
      + intros j Hj. rewrite get_put. destruct (N.eqb_spec j from); [|apply H]; lia. }
  unfold table_of. rewrite H by (intros; apply get_empty).
  destruct (N.ltb_spec i 0); [lia|]. now rewrite N.sub_0_r.
Qed.

Lemma table_of_in {A} (P : A -> Prop) d l i :
  P d -> (forall a, In a l -> P a) -> P (get d (table_of l) i).
Proof. intros. rewrite get_table_of. destruct (nth_in_or_default (N.to_nat i) l d) as [| ->]; auto. Qed.

Lemma in_table_of {A} (d : A) l a : In a l <-> exists i, get d (table_of l) i = a /\ (i < count l)%N.
Proof.
  rewrite count_length. setoid_rewrite get_table_of. split.
  - intros (i & ? & ?)%(In_nth _ _ d). exists (N.of_nat i). rewrite Nat2N.id. split; [trivial|lia].
  - intros (i & <- & ?). apply nth_In. lia.
Qed.

(** The numbers below [n], ascending. *)
Definition range (n : N) : list N :=
  snd (N.iter n (fun '(i, l) => (N.pred i, N.pred i :: l)) (n, [])).

Lemma in_range n i : In i (range n) <-> (i < n)%N.
Proof.
  unfold range. set (f := fun '(i, l) => _).
  assert (H : forall k, (k <= n)%N -> let r := N.iter k f (n, []) in
    fst r = (n - k)%N /\ (In i (snd r) <-> (n - k <= i < n)%N)).
  { induction k as [|k IH] using N.peano_ind; intros Hk; [simpl; lia|].
    cbv zeta in *. rewrite N.iter_succ. destruct (N.iter k f (n, [])) as [j l].
    destruct IH as [Hj Hl]; [lia|]. simpl in *. rewrite Hl. lia. }
  destruct (H n) as [_ ->]; lia.
Qed.

Definition numbered {A} (l : list A) : list (N * A) := combine (range (count l)) l.

(** [f] on the numbers below [n], each computed once. *)
Definition memo {A} (f : N -> A) (n : N) : table A := fold_right (fun i => put i (f i)) empty (range n).

Lemma get_memo {A} (d : A) f n i : get d (memo f n) i = if (i <? n)%N then f i else d.
Proof.
  unfold memo. replace (i <? n)%N with (existsb (N.eqb i) (range n)).
  - induction (range n) as [|j l IH]; simpl; [apply get_empty|]. rewrite get_put. now destruct (N.eqb_spec i j) as [->|].
  - apply eq_true_iff_eq. rewrite existsb_exists, N.ltb_lt, <- in_range. split; [now intros (j & ? & ->%N.eqb_eq)|].
    exists i. now rewrite N.eqb_refl.
Qed.

(** For each key, the values that come with it, in their order. *)
Definition group {A} (l : list (N * A)) : table (list A) :=
  fold_right (fun e t => put (fst e) (snd e :: get [] t (fst e)) t) empty l.

Lemma get_group {A} (l : list (N * A)) i :
  get [] (group l) i = map snd (filter (fun e => (i =? fst e)%N) l).
Proof.
  induction l as [|[j a] l IH]; simpl; [apply get_empty|].
  rewrite get_put. destruct (N.eqb_spec i j); subst; simpl; congruence.
Qed.

Lemma in_group {A} (l : list (N * A)) i a : In (i, a) l -> In a (get [] (group l) i).
Proof.
  intros H. rewrite get_group. apply (in_map snd _ (i, a)), filter_In. now rewrite N.eqb_refl.
Qed.

(** The system whose states have these looks and moves. *)
Definition system_of (sets : bool) (states : list (row * list move)) : system :=
  let t := table_of states in
  {| sets := sets; size := count states;
     look := fun s => fst (get ([], []) t s); moves := fun s => snd (get ([], []) t s) |}.

Lemma system_of_finite sets states : finite (system_of sets states).
Proof.
  intros s; simpl. rewrite count_length, get_table_of. intros H. now rewrite nth_overflow by lia.
Qed.

(** Rule Index: the numbers ascend strictly, from [least] on, and stay below [bound]. *)
Fixpoint ascending (least bound : N) (l : list N) : bool :=
  match l with
  | [] => true
  | i :: rest => (least <=? i)%N && (i <? bound)%N && ascending (N.succ i) bound rest
  end.

Definition indices {A} (bound : N) (l : list (N * A)) : result unit :=
  require "Index" (ascending 0 bound (map fst l)).

Lemma ascending_in bound l : forall least i,
  ascending least bound l = true -> In i l -> (least <= i < bound)%N.
Proof.
  induction l as [|j l IH]; [easy|]. intros least i; simpl.
  rewrite !andb_true_iff, N.leb_le, N.ltb_lt. intros [? H] [<-|Hi]; [lia|].
  specialize (IH _ _ H Hi). lia.
Qed.

Definition among (l : list N) (a : N) : bool := existsb (N.eqb a) l.

Lemma among_in l a : among l a = true <-> In a l.
Proof.
  unfold among. rewrite existsb_exists. split.
  - now intros (b & ? & ->%N.eqb_eq).
  - exists a. now rewrite N.eqb_refl.
Qed.
