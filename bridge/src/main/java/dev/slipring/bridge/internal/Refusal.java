package dev.slipring.bridge.internal;

/** Why a receiver takes no more from a session. It ends that session alone. */
final class Refusal extends Exception {
    private static final long serialVersionUID = 1;

    /** What the status tells the sender. */
    final int verdict;

    /** The length that the entry needs at least, if it is too large. */
    final long length;

    Refusal(int verdict, long length, String message) {
        super(message);
        this.verdict = verdict;
        this.length = length;
    }

    static Refusal malformed(String problem) {
        return new Refusal(Wire.MALFORMED, 0, "its stream is malformed: " + problem);
    }

    /** Words a {@link Wire#TOO_LARGE} for either end. */
    static String tooLarge(long position, long length, int maxLength) {
        return "the message or batch at position " + position + " needs at least " + length
                + " bytes, and the receiving topic takes " + maxLength
                + ". Create that topic anew with an --arena as large as the source's, and start both ends again.";
    }
}
