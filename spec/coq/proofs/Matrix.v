(** Rule MatrixBasis, and the members of a row. *)
Require Export Reduction Stability.

Section Row.
  Variables (S : system) (E : N -> row) (state_of_column : N -> N) (S' : system).

  (** The members in the order of their states, so the row's own stands among the basis states. *)
  Fixpoint members_of (s : N) (own : list move * Q) (m : row) : list (list move * Q) :=
    let member (e : N * Q) := (moves S' (fst e), - snd e) in
    match m with
    | e :: rest => if (state_of_column (fst e) <? s)%N then member e :: members_of s own rest else own :: map member m
    | [] => [own]
    end.

  Definition check_row (s : N) (given : witnesses) : result unit :=
    check_look S E S' s ;;
    check_stable (sets S) (members_of s (points S E s, 1) (E s)) given.

  Lemma dot_members s own m f : dot (members_of s (own, 1) m) f == f own - dot m (fun c => f (moves S' c)).
  Proof.
    induction m as [|[c q] m IH]; simpl; [ring|]. destruct N.ltb; simpl; [rewrite IH; ring|].
    clear IH. induction m as [|[] m IH]; simpl; lra.
  Qed.

  Lemma check_row_sound s given : no_silent_moves S -> no_silent_moves S' ->
    proves (check_row s given) (carried S S' E s).
  Proof.
    intros HS HS'. unfold check_row. call check_look_sound as ? Hlook. call MatrixTests_sound as ? H.
    split; trivial. intros A x w HA Hw. apply solved_visible.
    { intros ? (m & <- & Hm)%in_sort%in_map_iff. apply (HS s m Hm). }
    specialize (H A x HA). unfold F in H. rewrite dot_members in H.
    rewrite (dot_ext _ w (fun c => best (offered A (moves S' c)) x)); [lra|].
    intros c. apply (solved_visible A _ x w), Hw. apply HS'.
  Qed.
End Row.

Definition table_of_pairs {A} (l : list (N * A)) : N -> option A :=
  get None (fold_left (fun t e => put (fst e) (Some (snd e)) t) l empty).

(** The basis states, and the rows of [E] over their positions. *)
Definition expand {X} (n : N) (rows : list (N * (row * X))) : result (list N * (N -> row)) :=
  indices n rows ;;
  each (fun r => indices n (fst (snd r))) rows ;;
  let given := table_of_pairs rows in
  let in_basis s := match given s with None => true | Some _ => false end in
  require "MatrixBasis" (forallb (fun r => forallb (fun e => in_basis (fst e)) (fst (snd r))) rows) ;;
  let basis := filter in_basis (range n) in
  let column := get 0%N (fold_left (fun t e => put (fst e) (snd e) t) (combine basis (range (count basis))) empty) in
  let row_of s :=
    match given s with None => [(column s, 1)] | Some (m, _) => map (fun e => (column (fst e), snd e)) m end in
  Ok (basis, get [] (table_of (map row_of (range n)))).

Definition check_matrix (g : goal) (rows : list (N * (row * witnesses))) : result goal :=
  let S := system_of_goal g in
  check_visible S ;;
  matrix <- expand (size S) rows ;;
  let (basis, E) := matrix in
  let given := table_of_pairs rows in
  let state_of_column := get 0%N (table_of basis) in
  let S' := quotient S E basis in
  check_visible S' ;;
  reduce g (fun _ => true) E basis S' (fun s =>
    match given s with
    | None => check_copy S E S' s
    | Some (_, witnessed) => check_row S E state_of_column S' s witnessed
    end).

Theorem Matrix_sound g rows : regular (system_of_goal g) -> ensures (check_matrix g rows) (reduces g).
Proof.
  intros HS. unfold check_matrix. cbv zeta. call (Silent_sound _ (proj1 HS)) as ? Hvisible. pass. destruct out0 as [basis E].
  set (S' := quotient _ E basis). assert (Hfinite : finite S') by apply system_of_finite. call Silent_sound as ? Hvisible'.
  apply (reduce_sound (carried (system_of_goal g) S' E)); trivial.
  - intros s. destruct table_of_pairs as [[]|]; [now apply check_row_sound|apply check_copy_sound].
  - intros. apply reduction_lemma; auto using visible_terminates.
Qed.
