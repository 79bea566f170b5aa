(* Runs the extracted checker on two files, and prints its result as one line for the script `check`.
   Usage: checker (minimal | stable | distance) STATEMENT CERTIFICATE *)
open Extracted

let bytes_of (path : string) : Big.t list =
  let channel = open_in_bin path in
  let text = really_input_string channel (in_channel_length channel) in
  close_in channel;
  String.fold_right (fun byte rest -> Big.of_int (Char.code byte) :: rest) text []

let fraction (q : q) : string = Q.to_string (Q.make q.qnum q.qden)

let verdict : verdict -> string = function
  | Equivalent -> "equivalent"
  | NotEquivalent (left, right) -> "different " ^ fraction left ^ " " ^ fraction right
  | RankAtMost rank -> "stable " ^ Big.to_string rank
  | Rank rank -> "minimal " ^ Big.to_string rank

let bounds ((lower, upper) : q * q) : string = "bounds " ^ fraction lower ^ " " ^ fraction upper

let line (words : 'a -> string) : 'a result -> string = function
  | Ok answer -> words answer
  | Rejected rule -> "rejected " ^ rule
  | Undecided limit -> "undecided " ^ limit

let () =
  (* Each minor collection scans the stack, which recursion over long lists makes deep. *)
  Gc.set { (Gc.get ()) with minor_heap_size = 4 * 1024 * 1024; space_overhead = 200 };
  let statement = bytes_of Sys.argv.(2) and certificate = bytes_of Sys.argv.(3) in
  print_endline
    (match Sys.argv.(1) with
     | "distance" -> line bounds (check_distance statement certificate)
     | mode -> line verdict (check (mode = "minimal") statement certificate))
