(** The equation of spec/hidden.md, and the uniqueness lemma. *)
Require Export Mixtures.

Definition is_silent (m : move) : bool := (fst m =? silent)%N.
Global Opaque silent.

Lemma silent_cases (m : move) : (is_silent m = true /\ m = (silent, snd m)) \/ is_silent m = false.
Proof. destruct m as [a m]. unfold is_silent; simpl. destruct (N.eqb_spec a silent) as [->|]; auto. Qed.

Lemma open_silent A m : is_open A (silent, m) = true.
Proof. unfold is_open; cbn [fst]. now rewrite N.eqb_refl. Qed.

(** What a move yields: its product with [v] if it is visible, and with [w] if it is silent. *)
Definition gain (v w : vector) (m : move) : Q := dot (snd m) (if is_silent m then w else v).

Lemma gain_silent v w m : gain v w (silent, m) = dot m w.
Proof. unfold gain, is_silent; cbn [fst snd]. now rewrite N.eqb_refl. Qed.

Definition stuck (A : N -> bool) (ms : list move) : Prop := forall m, In m ms -> is_open A m = false.

Lemma stuck_or_not A ms : stuck A ms \/ exists m, In m ms /\ is_open A m = true.
Proof. apply all_or_one. intros m _. destruct is_open; auto. Qed.

(** [x] is the right side of the equation at a state with the moves [ms]. *)
Definition solved (A : N -> bool) (ms : list move) (v w : vector) (x : Q) : Prop :=
  (forall m, In m ms -> is_open A m = true -> gain v w m <= x) /\
  ((stuck A ms /\ x == 0) \/ exists m, In m ms /\ is_open A m = true /\ gain v w m == x).

Definition solves (S : system) A (v w : vector) : Prop := forall s, solved A (moves S s) v w (w s).

Lemma solved_equal A ms v w x y : solved A ms v w x -> x == y -> solved A ms v w y.
Proof. unfold solved. intros H E. now setoid_rewrite <- E. Qed.

Lemma solved_zero A ms v w : (forall m, In m ms -> is_open A m = true -> gain v w m == 0) -> solved A ms v w 0.
Proof.
  intros H. split; [intros m Hm ->%(H m Hm); lra|]. destruct (stuck_or_not A ms) as [|(m & ? & ?)]; [now left|eauto 6].
Qed.

Definition is_solved (A : N -> bool) (ms : list move) (v w : vector) (x : Q) : bool :=
  let gains := map (fun m => product (snd m) (if is_silent m then w else v)) (filter (is_open A) ms) in
  forallb (fun y => Qle_bool y x) gains && if is_nil gains then is_zero x else existsb (Qeq_bool x) gains.

Lemma is_solved_sound A ms v w x : is_solved A ms v w x = true -> solved A ms v w x.
Proof.
  intros [Hle H]%andb_prop. unfold solved, gain. setoid_rewrite <- product_eq. split.
  - intros m Hm Hopen. apply Qle_bool_iff, (all_in Hle), in_map_iff. exists m. now rewrite filter_In.
  - destruct is_nil eqn:Z; [left|right].
    + split; [|now destruct (zero_spec x)]. intros m Hm. apply not_true_is_false. intros Hopen.
      apply is_nil_true, map_eq_nil in Z. apply (in_nil (a := m)). rewrite <- Z. now apply filter_In.
    + apply existsb_exists in H as (? & (m & <- & []%filter_In)%in_map_iff & ?%Qeq_bool_eq). now exists m.
Qed.

Lemma solved_single A m v w x : solved A [m] v w x <-> x == if is_open A m then gain v w m else 0.
Proof.
  split.
  - intros [_ [[-> ?]|(? & [<-|[]] & -> & ?)]]; now try left.
  - intros E. split; [intros ? [<-|[]] Z; rewrite Z in E; lra|]. destruct (is_open A m) eqn:Z.
    + right. exists m. split; [now left|easy].
    + left. split; trivial. now intros ? [<-|[]].
Qed.

(** [ms] are the images of the moves [ks], and each is on the same side of [x] as its original. *)
Lemma solved_image (f : move -> row) A ms ks v w v' w' x :
  (forall m, In m ms <-> In m (map (fun k => (fst k, f k)) ks)) ->
  (forall k, In k ks -> exists c, 0 < c /\ gain v' w' k - x == c * (gain v w (fst k, f k) - x)) ->
  solved A ms v w x -> solved A ks v' w' x.
Proof.
  intros Hin Hgain [Hle Hattained].
  assert (Himage : forall k, In k ks -> In (fst k, f k) ms) by (intros k Hk; apply Hin, in_map_iff; eauto).
  split.
  - intros k Hk Hopen. destruct (Hgain k Hk) as (c & ? & ?). specialize (Hle _ (Himage k Hk) Hopen). nra.
  - destruct Hattained as [[Hstuck ?]|(? & (k & <- & Hk)%Hin%in_map_iff & Hopen & E)]; [left|right].
    + split; trivial. intros k Hk. apply (Hstuck _ (Himage k Hk)).
    + exists k. repeat split; trivial. destruct (Hgain k Hk) as (c & _ & K). rewrite E in K. lra.
Qed.

Lemma solved_best (f : move -> row) A ms v w y x : (forall m, In m ms -> dot (f m) y == gain v w m) ->
  solved A ms v w x <-> x == best (offered (fun a => is_open A (a, [])) (map (fun m => (fst m, f m)) ms)) y.
Proof.
  intros H. set (P := offered _ _).
  assert (HP : forall p, In p P <-> exists m, In m ms /\ is_open A m = true /\ p = f m).
  { intros p. unfold P. rewrite in_offered. split.
    - intros (a & (m & [= <- <-] & ?)%in_map_iff & ?). eauto.
    - intros (m & ? & ? & ->). exists (fst m). split; trivial. apply in_map_iff. eauto. }
  clearbody P. destruct (stuck_or_not A ms) as [Hstuck|(m & Hm & Hopen)].
  - rewrite best_zero by (intros p (m & ?%Hstuck & ? & _)%HP; congruence). split.
    + intros [_ [[]|(m & ?%Hstuck & ? & _)]]; [trivial|congruence].
    + split; auto. intros m ?%Hstuck. congruence.
  - destruct (best_attained P y) as (? & (k & Hk & Ok & ->)%HP & -> & Hmax).
    { intros ->. apply (proj2 (HP (f m))). eauto. }
    assert (L : forall j, In j ms -> is_open A j = true -> gain v w j <= gain v w k).
    { intros j Hj ?. rewrite <- !H by trivial. apply Hmax, HP. eauto. }
    rewrite (H k Hk). split.
    + intros [Hle [[Hstuck _]|(j & Hj & Oj & E)]]; [apply Hstuck in Hm; congruence|].
      specialize (Hle k Hk Ok). specialize (L j Hj Oj). lra.
    + intros E. apply (solved_equal _ _ _ _ (gain v w k)); [split; trivial|easy]. right. now exists k.
Qed.

Lemma solved_visible A ms v w x : (forall m, In m ms -> fst m <> silent) ->
  solved A ms v w x <-> x == best (offered A ms) v.
Proof.
  intros H. rewrite (solved_best snd A ms v w v).
  - rewrite (map_ext _ (fun m => m)), map_id by now intros []. rewrite (offered_ext _ A); [easy|].
    intros ? (m & <- & E%H%N.eqb_neq)%in_sort%in_map_iff. unfold is_open; cbn [fst]. now rewrite E.
  - unfold gain, is_silent. now intros m ->%H%N.eqb_neq.
Qed.

(** Each silent move may lead up some ranking, so no set of states can keep a run for ever. *)
Definition terminates (S : system) : Prop :=
  exists r : vector, forall s m, In (silent, m) (moves S s) -> exists t q, In (t, q) m /\ r s < r t.

Lemma visible_terminates S : no_silent_moves S -> terminates S.
Proof. exists (fun _ => 0). now intros s m ?%H. Qed.

Lemma has_move S s m : finite S -> In m (moves S s) -> (s < size S)%N.
Proof. intros H. now destruct (N.lt_ge_cases s (size S)) as [|[_ ->]%H]. Qed.

Lemma visible_regular S : finite S -> no_silent_moves S -> regular S.
Proof. intros HS H. split; trivial. now intros s m ?%H. Qed.

Lemma gain_monotone S s m v u w : regular S -> In m (moves S s) ->
  (forall t q, In (t, q) (snd m) -> u t <= w t) -> gain v u m <= gain v w m.
Proof.
  intros HS Hm H. unfold gain. destruct (silent_cases m) as [[-> E]| ->]; [|lra].
  rewrite E in Hm. now apply (mean_monotone (proj2 HS _ _ Hm)).
Qed.

Definition closed (S : system) (kept : N -> bool) : Prop :=
  forall s m t q, kept s = true -> In m (moves S s) -> In (t, q) (snd m) -> kept t = true.

Lemma uniqueness_lemma S kept A v w u : regular S -> terminates S -> closed S kept ->
  (forall s, kept s = true -> solved A (moves S s) v w (w s)) ->
  (forall s, kept s = true -> solved A (moves S s) v u (u s)) ->
  forall s, kept s = true -> w s == u s.
Proof.
  intros [Hfinite Hsilent] [r Hr] Hclosed. revert w u.
  enough (H : forall w u, (forall s, kept s = true -> solved A (moves S s) v w (w s)) ->
    (forall s, kept s = true -> solved A (moves S s) v u (u s)) -> forall s, kept s = true -> w s <= u s)
    by (intros; apply Qle_antisym; auto).
  intros w u Hw Hu. set (f := fun s => if kept s then w s + -1 * u s else 0).
  assert (K : forall s, f s <= 0 \/ exists m, In (silent, m) (moves S s) /\ f s <= dot m f).
  { intros s. unfold f at 1 2. destruct (kept s) eqn:Hs; [|now left].
    destruct (Hu s Hs) as [Hle Hattained], (Hw s Hs) as [_ [[Hstuck ?]|(m & Hm & Hopen & E)]].
    - left. destruct Hattained as [[]|(m & ?%Hstuck & ? & _)]; [lra|congruence].
    - specialize (Hle m Hm Hopen). unfold gain in *. destruct (silent_cases m) as [[Z Em]|Z]; rewrite Z in *; [|left; lra].
      right. exists (snd m). split; [now rewrite <- Em|]. rewrite (dot_ext_in _ f (fun t => w t + -1 * u t)), dot_linear; [lra|].
      intros t q Ht. unfold f. now rewrite (Hclosed s m t q). }
  intros s Hs. enough (L : f s <= 0) by (unfold f in L; rewrite Hs in L; lra).
  destruct (K s) as [|(m & Hm%has_move & _)]; trivial. apply (maximum_principle (size S) f r); trivial.
  intros t _. destruct (K t) as [|(k & ? & ?)]; eauto 7.
Qed.
