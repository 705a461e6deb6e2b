// Holds a core's words to those of a twin that never sees a gap or a stall.
//
// The twin's source is always valid and its sink always ready. When it wants a word that the core has not yet taken,
// its clock is stopped, which it cannot tell. One pair of words is compared, and the solver chooses which.
module twins #(
    parameter WORD_BITS = 1,
    parameter DUE_BITS = 4,
    // For a bounded proof: its clocks, and the words that must pass within them.
    parameter DEPTH = 0,
    parameter WORDS = 1
) (
    input clk,
    input rst,
    input pick,
    input taken,
    input given,
    input [WORD_BITS-1:0] m_word,
    output twin_runs,
    input twin_s_ready,
    input twin_m_valid,
    input [WORD_BITS-1:0] twin_m_word
);
    assign twin_runs = rst || !twin_s_ready || taken;
    wire twin_gives = twin_m_valid && twin_runs;

    // `ahead` is the core's words less the twin's. Once a word is picked, only the other side's words count.
    reg signed [DUE_BITS:0] ahead = 0;
    reg [WORD_BITS-1:0] picked_word = 0;
    reg from_core = 0, from_twin = 0, done = 0;
    wire watching = !from_core && !from_twin && !done;
    wire together = watching && ahead == 0 && given && twin_gives;
    wire picks_core = pick && watching && given && ahead >= 0 && !together;
    wire picks_twin = pick && watching && twin_gives && ahead <= 0 && !together;
    wire core_catches_up = from_twin && given && ahead == -1;
    wire twin_catches_up = from_core && twin_gives && ahead == 1;
    wire compared = !rst && (together || core_catches_up || twin_catches_up);

    always @(posedge clk) if (!rst) begin
        if (!done) ahead <= ahead + (given && !from_core) - (twin_gives && !from_twin);
        if (picks_core) {from_core, picked_word} <= {1'b1, m_word};
        if (picks_twin) {from_twin, picked_word} <= {1'b1, twin_m_word};
        if (core_catches_up || twin_catches_up) begin
            {from_core, from_twin, picked_word, ahead} <= 0;
            done <= 1;
        end
    end

    always @* if (!rst) begin
        twin_keeps_up: assert (!taken || twin_s_ready);
        counts_stay_close: assert (ahead != -(1 << DUE_BITS));
        same_words: assert (!compared || (from_core ? picked_word : m_word) == (from_twin ? picked_word : twin_m_word));
    end

    // A bounded proof would say nothing if it ended before any word came.
    if (DEPTH != 0) begin : bounded
        reg [DEPTH-1:0] clock = 1;
        reg [WORDS-1:0] core_words = 0, twin_words = 0;
        always @(posedge clk) begin
            clock <= clock << 1;
            if (given && !rst) core_words <= {core_words, 1'b1};
            if (twin_gives && !rst) twin_words <= {twin_words, 1'b1};
        end
        always @* deep_enough: assert (!clock[DEPTH-1] || core_words[WORDS-1] && twin_words[WORDS-1]);
    end
endmodule
