// Each word that goes into the output queue comes out once, in its turn, unchanged.
//
// A queue never looks at its words, so it is enough to mark one. The word that the solver picks is all ones,
// and every other is zero.
module queue #(
    parameter WORD_BITS = 1,
    parameter CAPACITY = 1
) (
    input clk,
    input rst,
    input pick,
    input pushed,
    output picks,
    // The picked word has left. Runs in which none is picked cover all that could follow, so the harness stops there.
    output reg done = 0,
    input offered,
    input given,
    input [WORD_BITS-1:0] offered_word
);
    // The words inside; while the picked one is inside, those before it.
    reg [$clog2(CAPACITY+2)-1:0] count = 0;
    reg picked = 0;
    assign picks = pick && pushed && !picked && !rst;
    wire its_turn = picked && count == 0;

    always @(posedge clk) begin
        count <= count + (pushed && !picks && !picked) - given;
        if (picks) picked <= 1;
        if (rst || its_turn && given) {count, picked} <= 0;
        if (picked && (rst || its_turn && given)) done <= 1;
    end

    always @* if (!rst) begin
        queue_never_overflows: assert (count <= CAPACITY);
        queue_keeps_each_word: assert (!offered || offered_word == {WORD_BITS{its_turn}});
    end
endmodule
