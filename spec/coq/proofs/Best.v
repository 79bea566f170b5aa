(** Facts about the greatest product with a list of rows, and about small changes of direction. *)
Require Export Vectors.

Lemma best_attained P v : P <> [] ->
  exists p, In p P /\ best P v == dot p v /\ forall q, In q P -> dot q v <= dot p v.
Proof.
  induction P as [|a [|b P] IH]; [easy| |]; intros _.
  - exists a. simpl. intuition (subst; lra).
  - destruct IH as (p & Hp & E & Hmax); [easy|].
    change (best (a :: b :: P) v) with (Qmax (dot a v) (best (b :: P) v)).
    destruct (Q.max_spec (dot a v) (best (b :: P) v)) as [[L M]|[L M]]; [exists p|exists a];
      (split; [auto with datatypes|split; [lra|]]); intros q [<-|Hq%Hmax]; lra.
Qed.
Global Arguments best : simpl never.

Lemma best_nil v : best [] v = 0.
Proof. reflexivity. Qed.

Lemma best_above P v p : In p P -> dot p v <= best P v.
Proof. intros Hp. destruct (best_attained P v) as (q & _ & -> & H); auto. now intros ->. Qed.

Lemma best_is P v p : In p P -> (forall q, In q P -> dot q v <= dot p v) -> best P v == dot p v.
Proof.
  intros Hp H. pose proof (best_above P v p Hp).
  destruct (best_attained P v) as (q & Hq%H & E & _); [now intros ->|lra].
Qed.

Lemma nil_or_not {A} (l : list A) : l = [] \/ l <> [].
Proof. destruct l; auto. now right. Qed.

Lemma best_map (f : row -> row) P u v c k : P <> [] -> 0 <= k ->
  (forall p, In p P -> dot (f p) u == c + k * dot p v) -> best (map f P) u == c + k * best P v.
Proof.
  intros HP Hk H. destruct (best_attained P v HP) as (p & Hp & -> & Hmax).
  rewrite <- H by trivial. apply best_is; [now apply in_map|].
  intros ? (q & <- & Hq)%in_map_iff. rewrite !H by trivial. specialize (Hmax q Hq). nra.
Qed.

Lemma best_image (f : row -> row) P u v :
  (forall p, In p P -> dot (f p) u == dot p v) -> best (map f P) u == best P v.
Proof.
  intros H. destruct (nil_or_not P) as [->|HP]; [reflexivity|].
  rewrite (best_map f P u v 0 1); trivial; try lra. intros p Hp%H. lra.
Qed.

Lemma best_ext P u v : (forall p, In p P -> dot p u == dot p v) -> best P u == best P v.
Proof. intros H. rewrite <- (map_id P) at 1. now apply best_image. Qed.

Lemma best_same P R v : (forall p, In p P <-> In p R) -> best P v == best R v.
Proof.
  intros H. destruct (nil_or_not R) as [->|HR].
  - destruct P as [|p P]; [reflexivity|]. destruct (H p) as [[] _]. now left.
  - destruct (best_attained R v HR) as (p & Hp & -> & Hmax). apply best_is; firstorder.
Qed.

Lemma best_zero P v : (forall p, In p P -> dot p v == 0) -> best P v == 0.
Proof.
  intros H. destruct (nil_or_not P) as [->|HP]; [reflexivity|].
  destruct (best_attained P v HP) as (p & Hp & -> & _). auto.
Qed.

Lemma in_offered A ms p : In p (offered A ms) <-> exists a, In (a, p) ms /\ A a = true.
Proof.
  unfold offered. rewrite in_map_iff. split.
  - intros ([a q] & <- & H%filter_In). eauto.
  - intros (a & H). exists (a, p). now rewrite filter_In.
Qed.

Definition map_rows (f : row -> row) (ms : list move) : list move := map (fun m => (fst m, f (snd m))) ms.

Lemma offered_map A f ms : offered A (map_rows f ms) = map f (offered A ms).
Proof. unfold offered. induction ms as [|[a m] ms IH]; simpl; trivial. destruct (A a); simpl; congruence. Qed.

Lemma offered_sort A (ms : list move) v : best (offered A (sort ms)) v == best (offered A ms) v.
Proof. apply best_same. intros p. rewrite !in_offered. now setoid_rewrite in_sort. Qed.

Definition labels (ms : list move) : list N := sort (map fst ms).

Lemma in_labels ms a p : In (a, p) ms -> In a (labels ms).
Proof. intros H. apply in_sort, (in_map fst _ _ H). Qed.

Lemma offered_ext A C ms : (forall a, In a (labels ms) -> A a = C a) -> offered A ms = offered C ms.
Proof. intros H. unfold offered. f_equal. apply filter_ext_in. intros [a p] Hp%in_labels. auto. Qed.

Lemma offered_nil A ms : offered A ms = [] <-> existsb A (labels ms) = false.
Proof.
  rewrite <- not_true_iff_false, existsb_exists. split.
  - intros E (a & ([b p] & <- & Hp)%in_sort%in_map_iff & Ha).
    assert (H : In p (offered A ms)) by (apply in_offered; eauto). now rewrite E in H.
  - intros H. destruct (offered A ms) as [|p P] eqn:E; trivial. destruct H.
    assert (H : In p (offered A ms)) by (rewrite E; now left).
    apply in_offered in H as (a & H%in_labels & ?). eauto.
Qed.

(** * For all small steps *)

Definition for_small (P : Q -> Prop) : Prop := exists e, 0 < e /\ forall d, 0 < d <= e -> P d.

Lemma small_always (P : Q -> Prop) : (forall d, 0 < d -> P d) -> for_small P.
Proof. exists 1. split; [lra|]. intros d []; auto. Qed.

Lemma small_both {P R T : Q -> Prop} :
  for_small P -> for_small R -> (forall d, 0 < d -> P d -> R d -> T d) -> for_small T.
Proof.
  intros (e & He & HP) (f & Hf & HR) H. exists (Qmin e f).
  pose proof (Q.min_spec e f). split; [lra|]. intros d Hd. apply H; [|apply HP|apply HR]; lra.
Qed.

Lemma small_all {A} (P : A -> Q -> Prop) l :
  (forall a, In a l -> for_small (P a)) -> for_small (fun d => forall a, In a l -> P a d).
Proof.
  induction l as [|a l IH]; intros H; [now apply small_always|].
  eapply small_both; [apply (H a); now left|apply IH; auto with datatypes|].
  cbv beta. intros d _ ? ? b [<-|]; auto.
Qed.

Lemma small_some P : for_small P -> exists d, 0 < d /\ P d.
Proof. intros (e & He & H). exists e. split; [|apply H]; lra. Qed.

Lemma small_positive a b : for_small (fun d => 0 < a -> 0 < a + d * b).
Proof.
  destruct (Qlt_le_dec 0 a); [|apply small_always; intros; lra].
  destruct (Qlt_le_dec b 0); [|apply small_always; intros; nra].
  assert (E : (- a / (2 * b)) * (2 * b) == - a) by (field; lra).
  set (e := - a / (2 * b)) in *. clearbody e. exists e. split; intros; nra.
Qed.
