(** Reads a statement from its canonical bytes: section 4 of spec/format.md. The main theorem speaks
    of the statement that this file reads, so it belongs to what an auditor must check. *)
Require Export Parser.

Definition word : parser N := fixed 4.
Definition counted {A} (item : parser A) : parser (list A) := read n := word in repeated n item.

(** A row whose values are given by their ranks. *)
Definition ranked_row : parser (list (N * N)) := counted (both word word).

Definition digit (b : N) : option Z :=
  if (48 <=? b)%N && (b <=? 57)%N then Some (Z.of_N b - 48)%Z        (* 0 to 9 *)
  else if (97 <=? b)%N && (b <=? 102)%N then Some (Z.of_N b - 87)%Z  (* a to f *)
  else None.

(** Hexadecimal digits, up to the byte [stop]. *)
Fixpoint hexadecimal (stop : N) (n : Z) (input : list N) : result (Z * list N) :=
  match input with
  | [] => Rejected "Format"
  | b :: rest =>
      if (b =? stop)%N then Ok (n, rest)
      else match digit b with Some d => hexadecimal stop (16 * n + d)%Z rest | None => Rejected "Format" end
  end.

Definition sign : parser Z :=
  fun input => r <- byte input ;; if (fst r =? 45)%N then Ok ((-1)%Z, snd r) else Ok (1%Z, input).  (* - *)

Definition written_value : parser Q :=
  read s := sign in
  read above := hexadecimal 47 0 in  (* / *)
  read below := hexadecimal 59 0 in  (* ; *)
  if (0 <? below)%Z then yield ((s * above) # Z.to_pos below) else malformed.

Definition written_values : parser (list Q) :=
  fun input => repeated (count (filter (N.eqb 59) input)) written_value input.

Definition ranked_question : parser (((list (N * N)) -> row) -> question) :=
  read kind := word in
  if (kind =? 0)%N then read mu := ranked_row in read nu := ranked_row in yield (fun r => Comparison (r mu) (r nu))
  else if (kind =? 1)%N then read own := word in yield (fun _ => MatrixOf own)
  else malformed.

Definition statement : parser (system * question) :=
  read kind := word in
  read states := counted (both ranked_row (counted (both word ranked_row))) in
  read question := ranked_question in
  read values := written_values in
  let by_rank := get 0 (table_of (0 :: values)) in
  let resolve := map (fun e : N * N => (fst e, by_rank (snd e))) in
  let state s := (resolve (fst s), map (fun m => (fst m, resolve (snd m))) (snd s)) in
  if (kind <=? 1)%N then yield (system_of (kind =? 1)%N (map state states), question resolve) else malformed.

Definition read_statement (bytes : list N) : result (system * question) := entire statement bytes.
