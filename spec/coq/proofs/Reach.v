(** A search along arrows. It may stop early, but marks only states that a path leads to. *)
From Coq Require Export Relations.
Require Export Tables.

Fixpoint mark {A} (next : table (list N)) (fuel : list A) (todo : list N) (seen : table bool) : table bool :=
  match fuel, todo with
  | _ :: fuel, s :: todo =>
      if get false seen s then mark next fuel todo seen else mark next fuel (get [] next s ++ todo) (put s true seen)
  | _, _ => seen
  end.

Definition reached (roots : list N) (arrows : list (N * N)) : N -> bool :=
  get false (mark (group arrows) (roots ++ map snd arrows) roots empty).

Lemma reached_sound (P : N -> Prop) roots arrows :
  (forall s, In s roots -> P s) -> (forall s t, In (s, t) arrows -> P s -> P t) ->
  forall s, reached roots arrows s = true -> P s.
Proof.
  intros Hroots Harrows. unfold reached.
  assert (Hseen : forall s, get false empty s = true -> P s) by (intros s; now rewrite get_empty).
  revert Hseen. generalize (@empty bool). generalize (roots ++ map snd arrows). intros fuel. revert roots Hroots.
  induction fuel as [|a fuel IH]; intros [|t todo] Htodo seen Hseen; trivial. cbn [mark].
  destruct (get false seen t); apply IH; auto with datatypes; intros s.
  - rewrite get_group. intros [([u ?] & <- & [? ->%N.eqb_eq]%filter_In)%in_map_iff|]%in_app_or; eauto with datatypes.
  - rewrite get_put. destruct (N.eqb_spec s t) as [->|]; auto with datatypes.
Qed.
