(** Rule Walls. Each point of a figure is kept with its cone: the directions in which it is the best.
    A cone is a list of edges, each with the sign that a direction must have on it. *)
Require Export Edges.

Notation side := (bool * row)%type.
Notation cone := (row * list side)%type.  (* a weight, and where it counts *)

(** The side on which [d] has the sign [sign], in terms of the edge along [d]. *)
Definition orient (sign : bool) (d : row) : side :=
  let c := match d with (_, q) :: _ => if is_zero q then 1 else q | [] => 1 end in
  (eqb sign (positive_number c), scale (lowest (/ c)) d).

(** For each point, the sides on which it beats the others. *)
Fixpoint contest (points : list row) : list cone :=
  match points with
  | [] => []
  | p :: rest =>
      (p, map (fun q => orient true (minus p q)) rest) ::
      map (fun c => (fst c, orient false (minus p (fst c)) :: snd c)) (contest rest)
  end.

Definition figure (t : list row * Q) : list cone :=
  map (fun c => (scale (snd t) (fst c), snd c)) (contest (fst t)).

Definition edges (cones : list cone) : list row := flat_map (fun c => map snd (snd c)) cones.

Definition jump (e : row) (c : cone) : list cone :=
  let along := filter (fun h => equal_rows (snd h) e) (snd c) in
  let above := forallb fst along in
  if eqb above (forallb (fun h => negb (fst h)) along) then [] else
  [(scale (if above then 1 else -1) (fst c),
    map (fun h => orient (fst h) (shadow e (snd h))) (filter (fun h => negb (equal_rows (snd h) e)) (snd c)))].

Fixpoint passes (depth : nat) (cones : list cone) : result unit :=
  match depth with
  | O => Undecided "walls are nested more than 64 deep"
  | S depth =>
      let D := sort (edges cones) in
      require "Walls" (forallb is_edge D) ;;
      require "Walls" (is_nil (total (fun c => if forallb fst (snd c) then fst c else []) cones)) ;;
      each (fun e => passes depth (flat_map (jump e) cones)) D
  end.

Definition check_walls (members : list (list row * Q)) : result unit := passes 65 (flat_map figure members).

(** * Soundness *)

Definition inside (x : vector) (h : side) : bool := eqb (fst h) (positive_number (dot (snd h) x)).

(** G(x) of spec/rules.md, with each weight valued by [value]. *)
Definition G (value : row -> Q) (cones : list cone) (x : vector) : Q :=
  sum (fun c => if forallb (inside x) (snd c) then value (fst c) else 0) cones.

Lemma orient_sound sign d x :
  (~ dot (snd (orient sign d)) x == 0 <-> ~ dot d x == 0) /\
  (~ dot d x == 0 -> inside x (orient sign d) = eqb sign (positive_number (dot d x))).
Proof.
  unfold orient, inside. set (c := match d with [] => 1 | _ => _ end). cbn [fst snd].
  assert (Hc : ~ c == 0). { unfold c. destruct d as [|[i q]]; [lra|]. destruct (zero_spec q); lra. }
  assert (E : dot d x == c * dot (scale (lowest (/ c)) d) x) by (rewrite dot_scale, lowest_eq; now field).
  clearbody c. set (y := dot (scale _ _) x) in *. clearbody y. split; [split; nra|]. intros H.
  destruct sign, (positive_spec c), (positive_spec y), (positive_spec (dot d x)); trivial; exfalso; nra.
Qed.

Lemma in_edges cones c h : In c cones -> In h (snd c) -> In (snd h) (edges cones).
Proof. intros. apply in_flat_map. eauto using in_map. Qed.

Lemma generic_edges cones x :
  generic (edges cones) x <-> forall c h, In c cones -> In h (snd c) -> ~ dot (snd h) x == 0.
Proof.
  split; [eauto using in_edges|]. intros H d (c & Hc & (h & <- & Hh)%in_map_iff)%in_flat_map. eauto.
Qed.

Lemma forallb_ext_in {A} (f g : A -> bool) l : (forall a, In a l -> f a = g a) -> forallb f l = forallb g l.
Proof. induction l; simpl; intros H; trivial. rewrite H, IHl; auto. Qed.

Section Jump.
  Variables (e : row) (u : vector).

  (** [y] lies just beside the wall of [e], near the direction that [u] has among the shadows. *)
  Definition beside (sign : bool) (y : vector) (d : row) : Prop :=
    if equal_rows d e then positive_number (dot d y) = sign
    else ~ dot (shadow e d) u == 0 /\ positive_number (dot d y) = positive_number (dot (shadow e d) u).

  Lemma inside_beside sign y (hs : list side) : (forall h, In h hs -> beside sign y (snd h)) ->
    forallb (inside y) hs =
    forallb (fun h => if sign then fst h else negb (fst h)) (filter (fun h => equal_rows (snd h) e) hs) &&
    forallb (inside u) (map (fun h => orient (fst h) (shadow e (snd h)))
                            (filter (fun h => negb (equal_rows (snd h) e)) hs)).
  Proof.
    induction hs as [|[b d] hs IH]; intros H; trivial. cbn [forallb filter snd].
    rewrite IH by auto with datatypes. specialize (H _ (or_introl eq_refl)).
    unfold beside in H. unfold inside at 1. cbn [fst snd] in *.
    destruct (equal_rows d e); cbn [negb forallb map fst snd].
    - rewrite H. now destruct b, sign.
    - destruct H as [H ->]. rewrite (proj2 (orient_sound _ _ _) H), !andb_assoc. f_equal. apply andb_comm.
  Qed.

  Lemma G_jump z cones above below :
    (forall d, In d (edges cones) -> beside true above d /\ beside false below d) ->
    let G := G (fun w => dot w z) in G cones above == G cones below + 1 * G (flat_map (jump e) cones) u.
  Proof.
    intros H. cbv zeta. unfold G. rewrite sum_flat_map, <- sum_linear. apply sum_ext. intros c Hc.
    rewrite (inside_beside true above), (inside_beside false below) by (intros; eapply H, in_edges; eauto).
    unfold jump. cbv zeta. change (fun h : side => fst h) with (@fst bool row).
    destruct (forallb fst _), (forallb (fun h => negb (fst h)) _); cbn [eqb andb sum fst snd];
      try destruct (forallb (inside u) _); rewrite ?dot_scale; ring.
  Qed.
End Jump.

(** What [passes] shows. *)
Definition vanishes (z : vector) (cones : list cone) : Prop :=
  (forall d, In d (edges cones) -> is_edge d = true) /\
  forall x, generic (edges cones) x -> G (fun w => dot w z) cones x == 0.

Lemma step_aside D e u sign : is_edge e = true ->
  (forall d, In d D -> equal_rows d e = false -> ~ dot (shadow e d) u == 0) ->
  exists y, forall d, In d D ->
    ~ dot d y == 0 /\ keeps_sign (dot (shadow e d) u) (dot d y) /\ beside e u sign y d.
Proof.
  intros (_ & One & _)%edge_entries Hu.
  set (k := unit_vector (column e)). set (w := fun s => u s + - dot e u * k s).
  set (way := fun s => (if sign then 1 else -1) * k s).
  destruct (nudge D w way) as (c & Hc & K). exists (fun s => w s + c * way s).
  intros d Hd. specialize (K d Hd). specialize (Hu d Hd).
  assert (Ew : dot d w == dot (shadow e d) u).
  { unfold w. rewrite dot_linear, dot_shadow. unfold entry. fold k. ring. }
  pose proof (dot_linear d w c way) as Ey. unfold beside, keeps_sign in *.
  set (y := dot d (fun s => w s + c * way s)) in *. clearbody y.
  destruct (equal_rows d e) eqn:E.
  - assert (Z : dot (shadow e d) u == 0).
    { rewrite dot_shadow. unfold entry in *. rewrite !(equal_rows_dot d e _ E), One. ring. }
    unfold way in Ey. rewrite dot_scaled, (equal_rows_dot d e k E), (One : dot e k == 1) in Ey.
    destruct sign, (positive_spec y); repeat split; lra.
  - specialize (Hu eq_refl).
    destruct (positive_spec y), (positive_spec (dot (shadow e d) u)); repeat split; lra.
Qed.

Lemma no_jump z cones e u : let D := edges cones in
  (forall d, In d D -> is_edge d = true) -> vanishes z (flat_map (jump e) cones) ->
  In e D -> dot e u == 0 -> exists g, forall sign,
    exists y, generic D y /\ G (fun w => dot w z) cones y == g /\ positive_number (dot e y) = sign /\
              forall d, In d D -> keeps_sign (dot d u) (dot d y).
Proof.
  intros D HD [HJ Hzero] He Hu.
  set (others := map (shadow e) (filter (fun d => negb (equal_rows d e)) D)).
  destruct (generic_near (map (shadow e) D) (others ++ edges (flat_map (jump e) cones)) u) as (w & Gw & Kw).
  { intros ? [(d & <- & [Hd E%negb_true_iff]%filter_In)%in_map_iff|Hd]%in_app_or;
      auto using shadow_not_null, edge_not_null. }
  assert (Hw : forall d, In d D -> equal_rows d e = false -> ~ dot (shadow e d) w == 0).
  { intros d Hd E. apply Gw, in_or_app. left. apply in_map, filter_In. now rewrite E. }
  destruct (step_aside D e w true (HD e He) Hw) as [above Ha].
  destruct (step_aside D e w false (HD e He) Hw) as [below Hb].
  assert (E : G (fun w => dot w z) cones above == G (fun w => dot w z) cones below).
  { rewrite (G_jump e w z cones above below), Hzero; [ring| |].
    - intros d Hd. apply Gw. auto with datatypes.
    - intros d Hd. split; [apply Ha|apply Hb]; trivial. }
  assert (Hee : equal_rows e e = true).
  { clear. induction e as [|[i q] e IH]; simpl; now rewrite ?N.eqb_refl, ?Qeq_bool_refl. }
  exists (G (fun w => dot w z) cones below). intros sign. exists (if sign then above else below).
  assert (H : forall d, In d D -> let y := if sign then above else below in
    ~ dot d y == 0 /\ keeps_sign (dot (shadow e d) w) (dot d y) /\ beside e w sign y d)
    by (destruct sign; assumption).
  cbv zeta in H. split; [intros d Hd; now apply H|]. split; [now destruct sign|]. split.
  - destruct (H e He) as (_ & _ & S). unfold beside in S. now rewrite Hee in S.
  - intros d Hd. destruct (H d Hd) as (_ & K & _). specialize (Kw _ (in_map _ _ _ Hd)).
    pose proof (dot_shadow e d u) as S. rewrite Hu in S. unfold keeps_sign in *. lra.
Qed.

Lemma passes_sound z depth : forall cones, proves (passes depth cones) (vanishes z cones).
Proof.
  induction depth as [|depth IH]; [easy|]. intros cones. cbn [passes].
  need Hedges. need Hfirst%is_nil_true.
  call (each_sound (fun e => vanishes z (flat_map (jump e) cones))) as ? Hjumps.
  assert (HD : forall d, In d (edges cones) -> is_edge d = true).
  { intros d Hd. now apply (all_in Hedges), in_sort. }
  split; trivial. intros v Gv. destruct (lexicographic _ HD) as [y Hy].
  rewrite (constant (edges cones) (G (fun w => dot w z) cones)) with (y := y); trivial.
  - change 0 with (dot [] z). rewrite <- Hfirst, dot_total. apply sum_ext. intros c Hc.
    rewrite (forallb_ext_in _ fst); [now destruct (forallb fst (snd c))|]. intros h Hh.
    specialize (Hy _ (in_edges _ _ _ Hc Hh)). unfold inside.
    destruct (positive_spec (dot (snd h) y)); [now destruct (fst h)|lra].
  - intros a b Hab. apply sum_ext. intros c Hc. rewrite (forallb_ext_in _ (inside b)); [easy|].
    intros h Hh. unfold inside. now rewrite (Hab _ (in_edges _ _ _ Hc Hh)).
  - intros e u He. apply no_jump; trivial. now apply Hjumps, in_sort.
  - intros d Hd%Hy. lra.
Qed.

(** At a generic direction, just one point of a figure counts, and it is the best. *)
Lemma one_winner x points : points <> [] -> generic (edges (contest points)) x ->
  exists p, In p points /\ (forall q, In q points -> dot q x <= dot p x) /\
            forall value, G value (contest points) x == value p.
Proof.
  induction points as [|p rest IH]; [easy|]. intros _ Hx. rewrite generic_edges in Hx.
  destruct (nil_or_not rest) as [->|Hrest].
  { exists p. unfold G; simpl. intuition (subst; lra). }
  destruct (IH Hrest) as (r & Hr & Hmax & HG); clear IH.
  { apply generic_edges. intros c h Hc Hh. eapply Hx; [right; apply in_map, Hc|now right]. }
  assert (Hne : forall q, In q rest -> ~ dot (minus p q) x == 0).
  { intros q Hq. apply (orient_sound true). eapply Hx; [now left|].
    now apply (in_map (fun q => orient true (minus p q))). }
  assert (E : forall value, G value (contest (p :: rest)) x ==
    (if forallb (inside x) (map (fun q => orient true (minus p q)) rest) then value p else 0) +
    (if inside x (orient false (minus p r)) then value r else 0)).
  { intros value. rewrite <- (HG (fun q => if inside x (orient false (minus p q)) then value q else 0)).
    unfold G. cbn [contest sum fst snd]. rewrite sum_map. apply Qplus_comp; [reflexivity|].
    apply sum_ext. intros c _. cbn [fst snd forallb]. now destruct (inside x _), forallb. }
  rewrite (proj2 (orient_sound _ _ _) (Hne r Hr)) in E.
  destruct (forallb _ _) eqn:All in E.
  - pose proof (all_in All _ (in_map _ _ _ Hr)) as W. cbv beta in W.
    rewrite (proj2 (orient_sound _ _ _) (Hne r Hr)) in W.
    destruct (positive_spec (dot (minus p r) x)) as [L|]; [|easy]. rewrite dot_minus in L.
    exists p. split; [now left|]. split; [intros q [<-|Hq%Hmax]; lra|]. intros; rewrite E; simpl; ring.
  - destruct (positive_spec (dot (minus p r) x)) as [L|L]; rewrite dot_minus in L.
    + apply not_true_iff_false in All. destruct All. apply forallb_forall.
      intros ? (q & <- & Hq)%in_map_iff. rewrite (proj2 (orient_sound _ _ _) (Hne q Hq)).
      destruct (positive_spec (dot (minus p q) x)) as [|M]; trivial.
      rewrite dot_minus in M. specialize (Hmax q Hq). lra.
    + exists r. split; [now right|]. split; [intros q [<-|Hq%Hmax]; lra|]. intros; rewrite E; simpl; ring.
Qed.

Theorem Walls_sound members x : proves (check_walls members) (dot members (fun P => best P x) == 0).
Proof.
  unfold check_walls. call (passes_sound x) as ? [HD Hzero].
  set (ways := flat_map (fun t : list row * Q => map (fun e => minus (fst e) (snd e)) (list_prod (fst t) (fst t))) members).
  destruct (generic_near ways (edges (flat_map figure members)) x) as (y & Gy & Ky);
    auto using edge_not_null.
  rewrite <- (Hzero y Gy), dot_sum. unfold G. rewrite sum_flat_map.
  apply sum_ext. intros [P weight] Ht. unfold figure. rewrite sum_map. cbn [fst snd].
  destruct (nil_or_not P) as [->|HP]; [unfold best; simpl; ring|].
  destruct (one_winner y P HP) as (p & Hp & Hmax & HG).
  { rewrite generic_edges in *. intros c h Hc Hh. apply (Gy (scale weight (fst c), snd c)); trivial.
    apply in_flat_map. exists (P, weight). split; trivial. apply in_map_iff. eauto. }
  specialize (HG (fun p => dot (scale weight p) x)). unfold G in HG.
  rewrite HG, dot_scale, (best_is P x p); try easy. intros q Hq. specialize (Hmax q Hq).
  destruct (Ky (minus q p)) as [K _]; [|rewrite !dot_minus in K; lra].
  apply in_flat_map. exists (P, weight). split; trivial. apply in_map_iff. exists (q, p). auto using in_prod.
Qed.
