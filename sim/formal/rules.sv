// The stream rules, watched at a core's ports. Nothing is assumed of the source or the sink.
module rules #(
    parameter WORD_BITS = 1,
    // The words owed repeat after PERIOD input words. OWED holds a byte for each count of them, from 0 to PERIOD.
    parameter PERIOD = 1,
    parameter [8*PERIOD+7:0] OWED = 0,
    parameter INPUT_FRAME = 1,
    parameter OUTPUT_FRAME = 1,
    parameter DUE_BITS = 4,
    parameter PATIENCE = 1
) (
    input clk,
    input rst,
    input s_valid,
    input s_ready,
    input s_last,
    input m_valid,
    input m_ready,
    input m_last,
    input [WORD_BITS-1:0] m_word
);
    reg [$clog2(PERIOD+1)-1:0] phase = 0, next_phase;
    reg [$clog2(OUTPUT_FRAME+1)-1:0] place = 0;
    reg [DUE_BITS-1:0] due = 0;
    reg [DUE_BITS:0] now_due;
    reg [$clog2(PATIENCE+2)-1:0] idle = 0;
    reg [WORD_BITS-1:0] held_word = 0;
    reg held = 0;
    wire taken = s_valid && s_ready;

    // An early tlast counts as the rest of its frame.
    integer at, after;
    always @* begin
        next_phase = phase;
        now_due = due;
        for (at = 0; at < PERIOD; at = at + 1) begin
            if (taken && phase == at && !s_last) begin
                next_phase = (at + 1) % PERIOD;
                now_due = due + (OWED[8*(at+1)+:8] - OWED[8*at+:8]);
            end
            if (taken && phase == at && s_last) begin
                next_phase = (at / INPUT_FRAME + 1) * INPUT_FRAME % PERIOD;
                now_due = due + (OWED[8*(at/INPUT_FRAME+1)*INPUT_FRAME+:8] - OWED[8*at+:8]);
            end
        end
    end

    // The core is idle while it offers nothing, though it owes a word or keeps the source waiting.
    wire idling = !m_valid && (due != 0 || s_valid && !s_ready);

    always @(posedge clk) begin
        phase <= rst ? 0 : next_phase;
        due <= rst ? 0 : now_due - (m_valid && m_ready);
        if (rst || m_valid && m_ready) place <= rst || place == OUTPUT_FRAME - 1 ? 0 : place + 1;
        idle <= rst || !idling ? 0 : idle + 1;
        held <= !rst && m_valid && !m_ready;
        held_word <= m_word;
    end

    always @* if (!rst) begin
        holds_while_stalled: assert (!held || m_valid && m_word == held_word);
        gives_only_what_is_owed: assert (!m_valid || now_due != 0);
        marks_each_frame: assert (!m_valid || m_last == (place == OUTPUT_FRAME - 1));
        owes_a_bounded_number: assert (!now_due[DUE_BITS]);
        gives_what_is_owed_in_time: assert (idle <= PATIENCE);
    end
endmodule
