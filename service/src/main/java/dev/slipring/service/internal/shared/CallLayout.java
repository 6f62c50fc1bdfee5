package dev.slipring.service.internal.shared;

/**
 * Where each word of a caller's file lies. A call in flight has a <em>slot</em>: one element of each array.
 *
 * <pre>
 * header    0 magic   8 the caller's clock   16 its signature   128 sleep ticket   256 mailbox
 * replies   128 B each   0 sequence   8 length   12 status   16 a short reply        servers write, the caller polls
 * takes      64 B each   0 take word   8 bytes reserved for long replies   16 signature    servers write
 * requests   16 B each   0 deadline, or 0   8 bytes reserved for long requests       the caller writes
 * areas     a long request and a long reply for each slot; sparse until reserved
 * </pre>
 *
 * The arrays are apart so that a short call moves only its request's line and its reply's between cores.
 */
public final class CallLayout {
    public static final int MAX_LENGTH = 64 << 20;
    public static final int SHORT_REPLY_BYTES = 112;

    /** Any area can hold this much, whatever the service's maximum length. */
    public static final int MAX_ERROR_BYTES = 4096;

    static final int MAGIC = 0;
    static final int CLOCK = 8;
    static final int SIGNATURE = 16;
    static final int SLEEP = 128;
    static final int MAILBOX = 256;
    static final int PAGE_BYTES = 4096;

    private static final int HEADER_BYTES = 384;
    private static final int REPLY_BYTES = 128;
    private static final int TAKE_BYTES = 64;
    private static final int REQUEST_BYTES = 16;
    private static final int MAX_SLOTS = 256;

    /** One mapping covers the file, and is indexed by an int. */
    private static final int MAX_AREAS_BYTES = 2000 << 20;

    public final int maxLength;
    public final int slots;

    /** The length of all that comes before the areas. */
    public final int fixedBytes;

    final int areaBytes;

    private final int takes;
    private final int requests;

    public CallLayout(int maxLength) {
        this.maxLength = maxLength;
        this.areaBytes = toPages(maxLength);
        this.slots = Math.min(MAX_SLOTS, MAX_AREAS_BYTES / (2 * areaBytes));
        this.takes = HEADER_BYTES + slots * REPLY_BYTES;
        this.requests = takes + slots * TAKE_BYTES;
        this.fixedBytes = toPages(requests + slots * REQUEST_BYTES);
    }

    static int toPages(int bytes) {
        return (bytes + PAGE_BYTES - 1) & -PAGE_BYTES;
    }

    int fileBytes() {
        return requestArea(slots);
    }

    int reply(int slot) {
        return HEADER_BYTES + slot * REPLY_BYTES;
    }

    int take(int slot) {
        return takes + slot * TAKE_BYTES;
    }

    int deadline(int slot) {
        return requests + slot * REQUEST_BYTES;
    }

    public int requestArea(int slot) {
        return fixedBytes + slot * 2 * areaBytes;
    }

    public int replyArea(int slot) {
        return requestArea(slot) + areaBytes;
    }

    /** Returns where a reply of this length lies. */
    public int replyBody(int slot, int length) {
        return length <= SHORT_REPLY_BYTES ? reply(slot) + REPLY_BYTES - SHORT_REPLY_BYTES : replyArea(slot);
    }
}
