(** Reads the statement of a distance from its canonical bytes: section 4 of spec/format.md. As with
    Statement.v, a theorem speaks of what this file reads, so an auditor must check it. *)
Require Export Statement.

Record distance_question := { measured : system; left_start : row; right_start : row; ratio_of : Q; label_groups : list N }.

(** Labels that the statement does not have are on no move, so their group does not matter. *)
Definition group_in (groups : list N) : N -> N := get 0%N (table_of groups).

Definition distance_statement : parser distance_question :=
  read kind := word in
  read states := counted (both ranked_row (counted (both word ranked_row))) in
  read question := word in read mu := ranked_row in read nu := ranked_row in
  read ratio := word in read groups := counted word in
  read values := written_values in
  let by_rank := get 0 (table_of (0 :: values)) in
  let resolve := map (fun e : N * N => (fst e, by_rank (snd e))) in
  let state s := (resolve (fst s), map (fun m => (fst m, resolve (snd m))) (snd s)) in
  if (kind <=? 1)%N && (question =? 2)%N
  then yield {| measured := system_of (kind =? 1)%N (map state states); left_start := resolve mu; right_start := resolve nu;
                ratio_of := by_rank ratio; label_groups := groups |}
  else malformed.

Definition read_distance_statement (bytes : list N) : result distance_question := entire distance_statement bytes.
