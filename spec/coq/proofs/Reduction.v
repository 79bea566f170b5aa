(** The reduction lemma, and what Partition and Matrix share. How they build their matrix [E] needs no
    proof: each state's row is checked against the reduced system. *)
Require Export Certificate.

Record goal := { system_of_goal : system; asked : question }.

Definition holds (g : goal) : verdict -> Prop := correct (system_of_goal g) (asked g).

(** [g'] may take the place of [g]. *)
Definition replaces (g g' : goal) : Prop :=
  finite (system_of_goal g') /\ forall answer, holds g' answer -> holds g answer.

Section Lemma.
  Variables (S S' : system) (kept : N -> bool) (E : N -> row).

  Definition lifts (x v : vector) : Prop := forall s, kept s = true -> v s == dot (E s) x.

  (** V = E·V′ on the kept states. *)
  Definition same_space : Prop :=
    (forall v, V S v -> exists x, V S' x /\ lifts x v) /\ (forall x, V S' x -> exists v, V S v /\ lifts x v).

  Definition reaches_kept (m : row) : bool := forallb (fun e => kept (fst e)) m.

  Definition points (s : N) : list move := sort (map_rows (fun m => times m E) (moves S s)).

  Definition stable_at (s : N) : Prop :=
    (forall i, observed S i s == dot (E s) (observed S' i)) /\
    (forall A x, test S A -> best (offered A (points s)) x == dot (E s) (B S' A x)).

  Lemma dot_lifted m x v : lifts x v -> reaches_kept m = true -> dot (times m E) x == dot m v.
  Proof. intros H Hm. rewrite dot_times. apply dot_ext_in. intros s q Hs. symmetry. apply H, (all_in Hm _ Hs). Qed.

  Lemma lifts_linear x u c y v :
    lifts x u -> lifts y v -> lifts (fun s => x s + c * y s) (fun s => u s + c * v s).
  Proof. intros Hu Hv s Hs. now rewrite dot_linear, (Hu s), (Hv s). Qed.

  Lemma reduction_lemma : sets S' = sets S ->
    (forall s, kept s = true -> forallb (fun m => reaches_kept (snd m)) (moves S s) = true /\ stable_at s) ->
    same_space.
  Proof.
    intros Hsets H.
    assert (Htest : forall A, test S' A <-> test S A) by (unfold test; now rewrite Hsets).
    assert (Hobs : forall i, lifts (observed S' i) (observed S i)) by (intros i s Hs; now apply H).
    assert (Hstep : forall A x v, test S A -> lifts x v -> lifts (B S' A x) (B S A v)).
    { intros A x v HA Hv s Hs. destruct (H s Hs) as (Hreach & _ & <-); trivial.
      unfold points. rewrite offered_sort, offered_map. symmetry. apply best_image.
      intros m (a & Hm & _)%in_offered. apply dot_lifted, (all_in Hreach _ Hm); trivial. }
    split.
    - induction 1 as [i|u c v _ (x & ? & ?) _ (y & ? & ?)|A v HA _ (x & ? & ?)|u v _ (x & ? & Hx) Huv].
      + eauto using V_observed.
      + eauto using V_linear, lifts_linear.
      + exists (B S' A x). split; auto. now apply V_step; [apply Htest|].
      + exists x. split; trivial. intros s Hs. rewrite <- Huv. auto.
    - induction 1 as [i|x c y _ (u & ? & ?) _ (v & ? & ?)|A x HA%Htest _ (v & ? & ?)|x y _ (v & ? & Hv) Hxy].
      + eauto using V_observed.
      + eauto using V_linear, lifts_linear.
      + eauto using V_step.
      + exists v. split; trivial. intros s Hs. rewrite (Hv s Hs). now apply dot_ext.
  Qed.

  Hypothesis Hspace : same_space.

  Lemma comparison_kept mu nu answer : reaches_kept mu = true -> reaches_kept nu = true ->
    correct S' (Comparison (times mu E) (times nu E)) answer -> correct S (Comparison mu nu) answer.
  Proof.
    intros Hmu Hnu. destruct Hspace as [Down Up], answer; simpl; trivial.
    - intros H v (x & Hx & L)%Down. rewrite <- !(dot_lifted _ x v); auto.
    - intros (? & x & (v & Hv & L)%Up & ?). split; trivial. exists v. rewrite <- !(dot_lifted _ x v); auto.
  Qed.

  Lemma rank_kept own own' answer :
    (forall s, (s < own)%N -> kept s = true /\ forall c q, In (c, q) (E s) -> (c < own')%N) ->
    (forall c, (c < own')%N -> exists s, (s < own)%N /\ E s = [(c, 1)]) ->
    correct S' (MatrixOf own') answer -> correct S (MatrixOf own) answer.
  Proof.
    intros Hown Honto. destruct Hspace as [Down Up].
    set (compose := fun (E' : N -> row) s => flat_map (fun e => map (fun f => (fst f, snd e * snd f)) (E' (fst e))) (E s)).
    assert (Hdot : forall E' s y, dot (compose E' s) y == dot (E s) (fun c => dot (E' c) y)).
    { intros E' s y. unfold compose. rewrite dot_flat_map, dot_sum. apply sum_ext. intros [c q] _; simpl.
      induction (E' c) as [|[] m IH]; simpl; rewrite ?IH; ring. }
    assert (Himage : forall E' y x v, image own' E' y x -> lifts x v -> image own (compose E') y v).
    { intros E' y x v Hx Hv s [Hs Hc]%Hown. rewrite Hdot, (Hv s Hs). apply dot_ext_in. eauto. }
    assert (Hspans : forall rank E', spans S' own' rank E' -> spans S own rank (compose E')).
    { intros rank E' [Width Span]. split.
      - intros s j q [_ Hs]%Hown ([c r] & Hc & ([k t] & [= <- _] & Hk)%in_map_iff)%in_flat_map. eauto.
      - intros v (x & [y Hy]%Span & L)%Down. eauto. }
    destruct answer; simpl; trivial; intros [E' H]; exists (compose E'); auto.
    destruct H as (Span & Inside & Independent). split; auto. split; intros y.
    - destruct (Inside y) as (x & (v & ? & ?)%Up & ?). eauto.
    - intros Hy. apply Independent. intros c (s & Hs%Hy & Es)%Honto. rewrite Hdot, Es in Hs. simpl in Hs. lra.
  Qed.
End Lemma.

(** The question in the states of the reduced system. [basis] lists the basis states. *)
Definition reduce_question (kept : N -> bool) (E : N -> row) (basis : list N) (q : question) : result question :=
  match q with
  | Comparison mu nu =>
      require "PartitionReach" (reaches_kept kept mu && reaches_kept kept nu) ;;
      Ok (Comparison (times mu E) (times nu E))
  | MatrixOf own =>
      let own' := count (filter (fun b => (b <? own)%N) basis) in
      let state := get 0%N (table_of basis) in
      require "PartitionReach" (forallb kept (range own)) ;;
      require "MatrixBasis" (forallb (fun s => forallb (fun e => (fst e <? own')%N) (E s)) (range own)) ;;
      require "MatrixBasis" (forallb (fun c => (state c <? own)%N && same (E (state c)) [(c, 1)]) (range own')) ;;
      Ok (MatrixOf own')
  end.

Lemma reduce_question_sound S S' kept E basis q : same_space S S' kept E ->
  ensures (reduce_question kept E basis q) (fun q' => forall answer, correct S' q' answer -> correct S q answer).
Proof.
  intros H. destruct q as [mu nu|own]; cbn [reduce_question]; cbv zeta.
  - need [? ?]%andb_prop. intros answer. now apply (comparison_kept S S' kept).
  - need Hkept. need Hown. need Honto. intros answer. apply (rank_kept S S' kept E H).
    + intros s Hs%in_range. split; [apply (all_in Hkept _ Hs)|].
      intros c r Hc. apply N.ltb_lt, (all_in (all_in Hown _ Hs) _ Hc).
    + intros c [?%N.ltb_lt ?%same_eq]%in_range%(all_in Honto)%andb_prop. eauto.
Qed.

(** [justify S' s] is to show that the row of [s] is stable. *)
Definition reduce (g : goal) (keep : N -> bool) (E : N -> row) (basis : list N)
    (justify : system -> N -> result unit) : result goal :=
  let S := system_of_goal g in
  let kept s := (s <? size S)%N && keep s in
  let states := filter keep (range (size S)) in
  require "PartitionReach" (forallb (fun s => forallb (fun m => reaches_kept kept (snd m)) (moves S s)) states) ;;
  q <- reduce_question kept E basis (asked g) ;;
  let S' := system_of (sets S) (map (fun b => (look S b, points S E b)) basis) in
  each (justify S') states ;;
  Ok {| system_of_goal := S'; asked := q |}.

Lemma reduce_sound g keep E basis justify :
  (forall S' s, proves (justify S' s) (stable_at (system_of_goal g) S' E s)) ->
  ensures (reduce g keep E basis justify) (replaces g).
Proof.
  intros Hjustify. unfold reduce. cbv zeta. set (S := system_of_goal g). set (S' := system_of _ _).
  set (kept := fun s => _ && keep s). need Hreach.
  pose proof (reduce_question_sound S S' kept E basis (asked g)) as Hq.
  destruct reduce_question as [q| |]; try easy. cbn [bind].
  call (each_sound (stable_at S S' E)) as ? Hstable. split; [apply system_of_finite|].
  apply Hq, reduction_lemma; trivial. intros s [Hs%N.ltb_lt%in_range ?]%andb_prop.
  split; [apply (all_in Hreach)|apply Hstable]; now apply filter_In.
Qed.

(** The row of [s] is one state of the reduced system, with the same look and points. *)
Definition check_copy (S : system) (E : N -> row) (S' : system) (s : N) : result unit :=
  match E s with
  | [(c, q)] =>
      require "PartitionLook" (is_one q && same (look S s) (look S' c)) ;;
      require "PartitionMoves" (same (points S E s) (moves S' c))
  | _ => Rejected "Index"
  end.

Lemma check_copy_sound S E S' s : proves (check_copy S E S' s) (stable_at S S' E s).
Proof.
  unfold check_copy, stable_at. destruct (E s) as [|[c q] [|]]; try easy.
  need [->%is_one_eq Hlook%same_eq]%andb_prop. need ->%same_eq.
  unfold observed, B. rewrite Hlook. simpl. split; intros; ring.
Qed.
