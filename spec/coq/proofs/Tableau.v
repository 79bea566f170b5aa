(** The rules Identical, TableauChoice, TableauStep and TableauLin. *)
Require Export Certificate.

Definition check_identical (mu nu : row) : result unit := require "Identical" (same mu nu).

Theorem Identical_sound U mu nu : proves (check_identical mu nu) (equivalent U mu nu).
Proof. unfold check_identical. now need ->%same_eq. Qed.

Fixpoint no_choice (sets : bool) (ms : list move) : bool :=
  match ms with
  | [] => true
  | (a, _) :: rest => forallb (fun m => negb sets && negb (fst m =? a)%N) rest && no_choice sets rest
  end.

Section Tableau.
  Variables (S : system) (nodes : list (row * list row)).

  Definition combination (differences : table row) (terms : row) : row := times terms (get [] differences).

  Definition by_label (ms : list move) := flat_map (fun m => tagged (fst m) (snd m)) ms.

  Definition check_node (bound : N) (differences : table row) (node : row * list row) : result unit :=
    let (d, children) := node in
    let only s := sort (moves S s) in
    let enabled := labels (flat_map (fun e => moves S (fst e)) d) in
    indices (size S) d ;;
    each (indices bound) children ;;
    require "TableauChoice" (forallb (fun e => no_choice (sets S) (only (fst e))) d) ;;
    require "TableauStep" (is_nil (times d (look S)) && (count children =? count enabled)%N) ;;
    require "TableauLin" (is_nil (minus (times d (fun s => by_label (only s)))
                                        (by_label (combine enabled (map (combination differences) children))))).

  Definition check_tableau (root mu nu : row) : result unit :=
    let differences := table_of (map fst nodes) in
    indices (count nodes) root ;;
    each (check_node (count nodes) differences) nodes ;;
    require "TableauLin" (same (minus mu nu) (combination differences root)).

  Definition unseen (v : vector) : Prop := forall d, In d (map fst nodes) -> dot d v == 0.

  Lemma combination_unseen terms v : unseen v -> dot (combination (table_of (map fst nodes)) terms) v == 0.
  Proof.
    intros H. unfold combination. rewrite dot_times. apply dot_zero. intros i _ _.
    now apply (table_of_in (fun d => dot d v == 0)).
  Qed.

  Lemma dot_by_label (A : N -> bool) ms (v : vector) :
    dot (by_label ms) (fun k => if A (fst k) then v (snd k) else 0) == sum (fun m => dot m v) (offered A ms).
  Proof.
    unfold by_label, offered. induction ms as [|[a m] ms IH]; simpl; [easy|].
    rewrite dot_app, dot_tagged, IH. destruct (A a); simpl; ring.
  Qed.

  Lemma best_without_choice A ms v : test S A -> no_choice (sets S) ms = true ->
    best (offered A ms) v == sum (fun m => dot m v) (offered A ms).
  Proof.
    intros (c & _ & HA). induction ms as [|[a m] ms IH]; [easy|]. intros [Hrest H%IH]%andb_prop.
    unfold offered in *. simpl. destruct (A a) eqn:Ha; trivial. simpl. fold (offered A ms).
    destruct (offered A ms) as [|p P] eqn:E; [unfold best; simpl; ring|].
    assert (Hp : In p (offered A ms)) by (rewrite E; now left).
    apply in_offered in Hp as (b & [Hsets Hne]%(all_in Hrest)%andb_prop & Hb). simpl in Hne.
    destruct HA as [HA|HA]; [now rewrite HA in Hsets|]. now rewrite (HA a), (HA b), N.eqb_refl in Hne.
  Qed.

  Definition stepped (d : row) : Prop :=
    (forall i, dot d (observed S i) == 0) /\ forall A v, test S A -> unseen v -> dot d (B S A v) == 0.

  Lemma check_node_sound bound node :
    proves (check_node bound (table_of (map fst nodes)) node) (stepped (fst node)).
  Proof.
    destruct node as [d children]. unfold check_node. cbv zeta. pass. pass.
    need Hchoice. need [Hlook%is_nil_true _]%andb_prop. need Hlin%is_nil_true. cbn [fst]. split.
    - intros i. unfold observed, entry. now rewrite <- dot_times, Hlook.
    - intros A v HA Hv. apply (f_equal (fun m => dot m (fun k => if A (fst k) then v (snd k) else 0))) in Hlin.
      change (dot [] _) with 0 in Hlin. rewrite <- Hlin, dot_minus, dot_by_label, sum_zero, dot_times.
      + unfold Qminus. rewrite Qplus_0_r. apply dot_ext_in. intros s q Hs. unfold B.
        rewrite dot_by_label, <- offered_sort. apply best_without_choice, (all_in Hchoice _ Hs); trivial.
      + intros m (c & (terms & <- & _)%in_combine_r%in_map_iff & _)%in_offered. now apply combination_unseen.
  Qed.

  Theorem Tableau_sound root mu nu : proves (check_tableau root mu nu) (equivalent (V S) mu nu).
  Proof.
    unfold check_tableau. cbv zeta. pass.
    eapply ensures_bind; [apply each_sound; intros node _; apply check_node_sound|]. cbv beta. intros ? H.
    need Hroot%same_eq. intros v Hv.
    enough (U : unseen v) by (apply (combination_unseen root) in U; rewrite <- Hroot, dot_minus in U; lra).
    induction Hv as [i|u c v _ Hu _ Hv|A v HA _ Hv|u v _ Hu E]; intros d Hd.
    - apply in_map_iff in Hd as (node & <- & Hd). now apply H.
    - rewrite dot_linear, (Hu d), (Hv d); trivial. ring.
    - apply in_map_iff in Hd as (node & <- & Hd). now apply H.
    - rewrite <- (Hu d Hd). symmetry. now apply dot_ext.
  Qed.
End Tableau.
