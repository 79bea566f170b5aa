(** Facts about experiments: induction, the mirror lemma, and when two systems have the same ones. *)
Require Export Distance Spaces.

Lemma W_optimal S A v w : regular S -> W S A v w -> exists u, optimal S A v u /\ forall s, w s == u s.
Proof. intros HS Hw. destruct (optimal_exists S A v HS) as (u & Hu & ?). exists u. split; trivial. now apply (W_unique S A v). Qed.

Lemma W_visible S A v w : regular S -> no_silent_moves S -> W S A v w -> forall s, w s == B S A v s.
Proof.
  intros HS Hvisible (u & [Hu _] & E)%W_optimal s; trivial. rewrite E. apply (solved_visible A _ v u), Hu. apply Hvisible.
Qed.

Section Facts.
  Variables (S : system) (group : N -> N).
  Notation experiment := (experiment S group).
  Notation offer := (offer S group).

  Lemma offer_score P c groups f : offer P c groups f -> 0 <= c <= 1.
  Proof. now induction 1. Qed.

  Lemma offer_groups P c groups f : offer P c groups f -> NoDup groups.
  Proof. induction 1; now constructor. Qed.

  Lemma experiment_induction (P : vector -> Prop) :
    (forall c groups f, offer P c groups f -> P f) ->
    (forall (chosen : row -> bool) f g h, P f -> P g -> (forall s, h s == if chosen (look S s) then f s else g s) -> P h) ->
    (forall p f g h, 0 <= p <= 1 -> P f -> P g -> (forall s, h s == p * f s + (1 - p) * g s) -> P h) ->
    forall f, experiment f -> P f.
  Proof.
    intros Hoffer Hcase Hmixture. fix IH 2. intros ? [c groups f H|chosen f g h Hf Hg E|p f g h Hp Hf Hg E].
    - apply (Hoffer c groups). revert groups f H. fix inner 3. intros ? ? [f Hc E|groups f G A friend v u w f' H HG HA Hin Hv Hu Hw E].
      + exact (no_term _ _ _ _ f Hc E).
      + exact (one_more _ _ _ _ groups f G A friend v u w f' (inner _ _ H) HG HA Hin (IH _ Hv) Hu Hw E).
    - exact (Hcase chosen f g h (IH _ Hf) (IH _ Hg) E).
    - exact (Hmixture p f g h Hp (IH _ Hf) (IH _ Hg) E).
  Qed.

  Lemma constant_experiment c : 0 <= c <= 1 -> experiment (fun _ => c).
  Proof. intros Hc. now apply (by_offer _ _ c []), no_term. Qed.

  Lemma equal_experiment f h : experiment f -> (forall s, h s == f s) -> experiment h.
  Proof. intros Hf E. now apply (by_case _ _ (fun _ => true) f f). Qed.

  Lemma mirror_lemma f : experiment f -> experiment (fun s => 1 - f s).
  Proof.
    revert f. apply experiment_induction.
    - intros c groups f H. apply (by_offer _ _ (1 - c) groups).
      induction H as [f Hc E|groups f G A friend v u w f' _ IH HG HA Hin Hv Hu Hw E].
      + apply no_term; [lra|]. intros s. now rewrite E.
      + apply (one_more _ _ _ _ groups _ G A (negb friend) _ u w _ IH HG HA Hin Hv); trivial;
          intros s; rewrite ?Hu, ?E; destruct friend; simpl; ring.
    - intros chosen f g h Hf Hg E. apply (by_case _ _ chosen _ _ _ Hf Hg). intros s. rewrite E. now destruct chosen.
    - intros p f g h Hp Hf Hg E. apply (by_mixture _ _ p _ _ _ Hp Hf Hg). intros s. rewrite E. ring.
  Qed.
End Facts.

(** If [R] carries each step from one system to another, it carries all experiments. *)
Section Simulation.
  Variables (S T : system) (group group' : N -> N) (R : vector -> vector -> Prop).

  Hypothesis Hconstant : forall c, R (fun _ => c) (fun _ => c).
  Hypothesis Hlinear : forall a b f f' g g' h h', R f f' -> R g g' ->
    (forall s, h s == a * f s + b * g s) -> (forall s, h' s == a * f' s + b * g' s) -> R h h'.
  Hypothesis Hcase : forall (chosen : row -> bool) f f' g g', R f f' -> R g g' ->
    R (fun s => if chosen (look S s) then f s else g s) (fun s => if chosen (look T s) then f' s else g' s).
  Hypothesis Hstep : forall G A u u' w, test S A -> inside group G A -> R u u' -> W S A u w ->
    (forall s, w s == 0) \/ exists C w', test T C /\ inside group' G C /\ W T C u' w' /\ R w w'.

  Lemma related_equal f f' h : R f f' -> (forall s, h s == f s) -> R h f'.
  Proof. intros H E. apply (Hlinear 1 0 _ _ _ _ _ _ H H); intros s; rewrite ?E; ring. Qed.

  Lemma simulation f : experiment S group f -> exists f', experiment T group' f' /\ R f f'.
  Proof.
    revert f. apply experiment_induction.
    - intros c groups f H.
      enough (exists used f', incl used groups /\ offer T group' (experiment T group') c used f' /\ R f f')
        as (used & f' & _ & K%by_offer & ?) by eauto.
      induction H as [f Hc E|groups f G A friend v u w h _ (used & f' & Hused & Hf' & Rf) HG HA Hin (v' & Hv' & Rv) Hu Hw E].
      { exists [], (fun _ => c). split; [easy|]. split; [now apply no_term|]. now apply (related_equal (fun _ => c)). }
      set (u' := fun s => sign_of friend * (v' s - c)).
      assert (Ru : R u u').
      { apply (Hlinear (sign_of friend) (- sign_of friend) _ _ _ _ _ _ Rv (Hconstant c)); intros s; unfold u'; rewrite ?Hu; ring. }
      destruct (Hstep G A u u' w HA Hin Ru Hw) as [Z|(C & w' & HC & Hin' & Hw' & Rw)].
      + exists used, f'. split; [now apply incl_tl|]. split; trivial. apply (related_equal f); trivial. intros s. rewrite E, Z. ring.
      + exists (G :: used), (fun s => f' s + sign_of friend * w' s). split; [apply incl_cons; auto with datatypes|]. split.
        * apply (one_more _ _ _ _ used f' G C friend v' u' w'); auto; easy.
        * apply (Hlinear 1 (sign_of friend) _ _ _ _ _ _ Rf Rw); intros s; rewrite ?E; ring.
    - intros chosen f g h (f' & Hf & Rf) (g' & Hg & Rg) E. exists (fun s => if chosen (look T s) then f' s else g' s). split.
      + now apply (by_case _ _ chosen f' g').
      + exact (related_equal _ _ _ (Hcase chosen _ _ _ _ Rf Rg) E).
    - intros p f g h Hp (f' & Hf & Rf) (g' & Hg & Rg) E. exists (fun s => p * f' s + (1 - p) * g' s). split.
      + now apply (by_mixture _ _ p f' g').
      + now apply (Hlinear p (1 - p) _ _ _ _ _ _ Rf Rg).
  Qed.
End Simulation.

(** * Without silent moves *)

(** What a friend or a foe makes of these rows. *)
Definition moved (friend : bool) (P : list row) (u : vector) : Q := sign_of friend * best P (fun s => sign_of friend * u s).

Lemma moved_nil friend u : moved friend [] u == 0.
Proof. unfold moved. rewrite best_nil. ring. Qed.

Lemma moved_attained friend P u : P <> [] -> exists p, In p P /\ moved friend P u == dot p u /\
  forall q, In q P -> if friend then dot q u <= dot p u else dot p u <= dot q u.
Proof.
  intros HP. unfold moved. destruct (best_attained P (fun s => sign_of friend * u s) HP) as (p & Hp & E & Hmax).
  exists p. split; trivial. split; [rewrite E, dot_scaled; destruct friend; simpl; ring|].
  intros q Hq%Hmax. rewrite !dot_scaled in Hq. destruct friend; simpl in Hq; lra.
Qed.

Lemma moved_sort friend A (ms : list move) u : moved friend (offered A (sort ms)) u == moved friend (offered A ms) u.
Proof. unfold moved. now rewrite offered_sort. Qed.

Lemma dot_shifted (m : row) v c : dot m (fun s => v s - c) == dot m v - c * dot m (fun _ => 1).
Proof. induction m as [|[] m IH]; simpl; rewrite ?IH; ring. Qed.

Section Visible.
  Variables (S : system) (group : N -> N).
  Hypothesis HS : regular S.
  Hypothesis Hvisible : no_silent_moves S.

  Definition term_at (friend : bool) (A : N -> bool) (v : vector) (c : Q) (s : N) : Q :=
    moved friend (offered A (moves S s)) (fun t => v t - c).

  Lemma term_visible friend A v c u w : (forall s, u s == sign_of friend * (v s - c)) -> W S A u w ->
    forall s, sign_of friend * w s == term_at friend A v c s.
  Proof.
    intros Hu Hw s. rewrite (W_visible S A u w) by trivial. unfold term_at, moved, B.
    rewrite (best_ext _ u (fun t => sign_of friend * (v t - c))); [easy|]. intros p _. now apply dot_ext.
  Qed.

  Lemma add_term P c groups f G A friend v h : offer S group P c groups f -> ~ In G groups -> test S A -> inside group G A -> P v ->
    (forall s, h s == term_at friend A v c s + f s) -> offer S group P c (G :: groups) h.
  Proof.
    intros H HG HA Hin Hv E. set (u := fun s => sign_of friend * (v s - c)). destruct (optimal_exists S A u HS) as (w & Hw & _).
    apply (one_more _ _ _ _ groups f G A friend v u w); trivial; [easy|].
    intros s. rewrite E, (term_visible friend A v c u w); trivial; [ring|easy].
  Qed.

  (** Where each term adds at most its group's share to a row's product, an offer adds at most the shares' sum. *)
  Lemma offer_at_most (P : vector -> Prop) c (g : row) (share : N -> Q) groups f : offer S group P c groups f ->
    (forall G A friend v, test S A -> inside group G A -> P v -> dot g (term_at friend A v c) <= share G) ->
    dot g f <= c * dot g (fun _ => 1) + sum share groups.
  Proof.
    intros H Hshare. induction H as [f Hc E|groups f G A friend v u w h _ IH HG HA Hin Hv Hu Hw E]; simpl sum.
    - rewrite (dot_ext g f (fun _ => c * 1)), dot_scaled; [lra|]. intros s. rewrite E. ring.
    - specialize (Hshare G A friend v HA Hin Hv).
      rewrite (dot_ext g h (fun s => f s + 1 * term_at friend A v c s)), dot_linear; [lra|].
      intros s. rewrite E, (term_visible friend A v c u w Hu Hw). ring.
  Qed.
End Visible.

(** * Shares of groups *)

(** Each group has a share, those of the listed ones satisfy [P], and distinct groups have at most [whole] together. *)
Definition shared (groups : list N) (P : N -> Q -> Prop) (whole : Q) : Prop :=
  exists share : N -> Q, (forall G, 0 <= share G) /\ (forall G, In G groups -> P G (share G)) /\
    forall l, NoDup l -> sum share l <= whole.

Lemma shared_nil P whole : 0 <= whole -> shared [] P whole.
Proof. intros H. exists (fun _ => 0). split; [easy|]. split; [easy|]. intros l _. now rewrite sum_zero. Qed.

Lemma shared_cons G groups (P : N -> Q -> Prop) k rest whole : (forall G x y, P G x -> x <= y -> P G y) ->
  0 <= k -> P G k -> shared groups P rest -> k + rest <= whole -> shared (G :: groups) P whole.
Proof.
  intros Hup Hk HG (share & Hshare & HP & Hsum) Hwhole. set (own := fun H : N => if (H =? G)%N then k else 0).
  assert (Hown : forall H, 0 <= own H) by (intros H; unfold own; destruct N.eqb; lra).
  exists (fun H => share H + 1 * own H). split; [intros H; generalize (Hown H) (Hshare H); lra|]. split.
  - intros H [<-|K%HP]; [apply (Hup _ k); trivial|apply (Hup _ _ _ K); generalize (Hown H); lra].
    unfold own. rewrite N.eqb_refl. generalize (Hshare G). lra.
  - intros l Hl. rewrite sum_linear. specialize (Hsum l Hl). enough (sum own l <= k) by lra. clear Hsum.
    induction Hl as [|H l Hnew _ IH]; simpl; [lra|]. unfold own at 1. destruct (N.eqb_spec H G) as [->|]; [|lra].
    rewrite sum_zero; [lra|]. intros K HK. unfold own. now destruct (N.eqb_spec K G) as [->|].
Qed.

Lemma sum_at_most {X} (f g : X -> Q) l : (forall a, In a l -> f a <= g a) -> sum f l <= sum g l.
Proof.
  induction l as [|a l IH]; simpl; intros H; [lra|]. pose proof (H a (or_introl eq_refl)).
  enough (sum f l <= sum g l) by lra. auto.
Qed.

Lemma sum_scaled {X} (f : X -> Q) c l : sum (fun a => c * f a) l == c * sum f l.
Proof. induction l; simpl; rewrite ?IHl; ring. Qed.

(** [best], in lowest terms. *)
Definition best_product (P : list row) (v : vector) : Q := best (map (fun p => [(0%N, product p v)]) P) (fun _ => 1).

Lemma best_product_eq P v : best_product P v == best P v.
Proof. apply best_image. intros p _. simpl. rewrite product_eq. ring. Qed.
