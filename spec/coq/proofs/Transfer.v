(** The reduction lemma of spec/rules.md, in the form of the transfer lemma of spec/hidden.md. *)
Require Export Spaces.

Section Answers.
  Variables (U U' : vector -> Prop) (kept : N -> bool) (E : N -> row).

  Definition lifts (x v : vector) : Prop := forall s, kept s = true -> v s == dot (E s) x.

  (** U = E·U′ on the kept states. *)
  Definition same_space : Prop :=
    (forall v, U v -> exists x, U' x /\ lifts x v) /\ (forall x, U' x -> exists v, U v /\ lifts x v).

  Definition reaches_kept (m : row) : bool := forallb (fun e => kept (fst e)) m.

  Lemma dot_lifted m x v : lifts x v -> reaches_kept m = true -> dot (times m E) x == dot m v.
  Proof. intros H Hm. rewrite dot_times. apply dot_ext_in. intros s q Hs. symmetry. apply H, (all_in Hm _ Hs). Qed.

  Lemma lifts_linear x u c y v :
    lifts x u -> lifts y v -> lifts (fun s => x s + c * y s) (fun s => u s + c * v s).
  Proof. intros Hu Hv s Hs. now rewrite dot_linear, (Hu s), (Hv s). Qed.

  Hypothesis Hspace : same_space.

  Lemma comparison_kept mu nu answer : reaches_kept mu = true -> reaches_kept nu = true ->
    correct U' (Comparison (times mu E) (times nu E)) answer -> correct U (Comparison mu nu) answer.
  Proof.
    intros Hmu Hnu. destruct Hspace as [Down Up], answer; simpl; trivial.
    - intros H v (x & Hx & L)%Down. rewrite <- !(dot_lifted _ x v); auto.
    - intros (? & x & (v & Hv & L)%Up & ?). split; trivial. exists v. rewrite <- !(dot_lifted _ x v); auto.
  Qed.

  Lemma rank_kept own own' answer :
    (forall s, (s < own)%N -> kept s = true /\ forall c q, In (c, q) (E s) -> (c < own')%N) ->
    (forall c, (c < own')%N -> exists s, (s < own)%N /\ E s = [(c, 1)]) ->
    correct U' (MatrixOf own') answer -> correct U (MatrixOf own) answer.
  Proof.
    intros Hown Honto. destruct Hspace as [Down Up].
    set (compose := fun (E' : N -> row) s => flat_map (fun e => map (fun f => (fst f, snd e * snd f)) (E' (fst e))) (E s)).
    assert (Hdot : forall E' s y, dot (compose E' s) y == dot (E s) (fun c => dot (E' c) y)).
    { intros E' s y. unfold compose. rewrite dot_flat_map, dot_sum. apply sum_ext. intros [c q] _; simpl.
      induction (E' c) as [|[] m IH]; simpl; rewrite ?IH; ring. }
    assert (Himage : forall E' y x v, image own' E' y x -> lifts x v -> image own (compose E') y v).
    { intros E' y x v Hx Hv s [Hs Hc]%Hown. rewrite Hdot, (Hv s Hs). apply dot_ext_in. eauto. }
    assert (Hspans : forall rank E', spans U' own' rank E' -> spans U own rank (compose E')).
    { intros rank E' [Width Span]. split.
      - intros s j q [_ Hs]%Hown ([c r] & Hc & ([k t] & [= <- _] & Hk)%in_map_iff)%in_flat_map. eauto.
      - intros v (x & [y Hy]%Span & L)%Down. eauto. }
    destruct answer; simpl; trivial; intros [E' H]; exists (compose E'); auto.
    destruct H as (Span & Inside & Independent). split; auto. split; intros y.
    - destruct (Inside y) as (x & (v & ? & ?)%Up & ?). eauto.
    - intros Hy. apply Independent. intros c (s & Hs%Hy & Es)%Honto. rewrite Hdot, Es in Hs. simpl in Hs. lra.
  Qed.
End Answers.

Section Lemma.
  Variables (S S' : system) (kept : N -> bool) (E : N -> row).
  Notation lifts := (lifts kept E).

  Definition point (m : move) : move := (fst m, times (snd m) E).
  Definition points (s : N) : list move := sort (map point (moves S s)).

  Definition looks_alike (s : N) : Prop := forall i, observed S i s == dot (E s) (observed S' i).

  (** E times a solution of the reduced system's equation solves that of [s]. *)
  Definition carried (s : N) : Prop :=
    looks_alike s /\ forall A x w, test S A -> solves S' A x w -> solved A (points s) x w (dot (E s) w).

  (** E keeps the tests and the looks, and W_A(Ex) = E·W′_A(x). *)
  Definition commutes : Prop :=
    sets S' = sets S /\ (forall s, kept s = true -> looks_alike s) /\
    forall A x v w' w, test S A -> lifts x v -> optimal S' A x w' -> optimal S A v w -> lifts w' w.

  Hypothesis HS : regular S.
  Hypothesis HS' : regular S'.
  Hypothesis Hclosed : closed S kept.

  Lemma gain_point s m x v w' w : kept s = true -> In m (moves S s) -> lifts x v -> lifts w' w ->
    gain x w' (point m) == gain v w m.
  Proof.
    intros Hs Hm Hv Hw. unfold gain. change (is_silent (point m)) with (is_silent m).
    apply (dot_lifted kept); [now destruct is_silent|]. apply forallb_forall. intros [t q]. now apply (Hclosed s m).
  Qed.

  Lemma transfer_lemma : commutes -> same_space (Vw S) (Vw S') kept E.
  Proof.
    intros (Hsets & Hlook & Hstep).
    assert (Htest : forall A, test S' A <-> test S A) by (unfold test; now rewrite Hsets).
    assert (Hobs : forall i, lifts (observed S' i) (observed S i)) by (intros i s Hs; now apply Hlook).
    split; apply Vw_induction; trivial.
    - eauto using Vw_observed.
    - intros u c v (x & ? & ?) (y & ? & ?). eauto using Vw_linear, lifts_linear.
    - intros A v w HA (x & Hx & ?) Hw. destruct (Vw_next S' HS' A x) as (w' & ? & ?); eauto. now apply Htest.
    - intros u v (x & ? & Hx) Huv. exists x. split; trivial. intros s Hs. rewrite <- Huv. auto.
    - eauto using Vw_observed.
    - intros x c y (u & ? & ?) (v & ? & ?). eauto using Vw_linear, lifts_linear.
    - intros A x w' HA%Htest (v & Hv & ?) Hw. destruct (Vw_next S HS A v) as (w & ? & ?); eauto.
    - intros x y (v & ? & Hv) Hxy. exists v. split; trivial. intros s Hs. rewrite (Hv s Hs). now apply dot_ext.
  Qed.

  Lemma reduction_lemma : sets S' = sets S -> terminates S -> (forall s, kept s = true -> carried s) -> commutes.
  Proof.
    intros Hsets Hterm H. split; trivial. split; [apply H|]. intros A x v w' w HA Hv [Hw' _] [Hw _].
    refine (uniqueness_lemma S kept A v w (fun s => dot (E s) w') HS Hterm Hclosed (fun s _ => Hw s) _).
    intros s Hs. apply (solved_image (fun m => times (snd m) E) A (points s) _ x w'); [intros; apply in_sort| |now apply H].
    intros m Hm. exists 1. split; [easy|]. fold (point m). rewrite (gain_point s m x v w' (fun s => dot (E s) w')); easy || ring.
  Qed.
End Lemma.
