package dev.slipring.recording.internal.format;

/**
 * A point in a recording. Positions start again when a topic is made anew or restored, and each such start begins an
 * epoch. Epochs are numbered from 1.
 */
public record Place(int epoch, long position) {
    /** Before all others. It also stands for a place that is not known. */
    public static final Place NOWHERE = new Place(0, 0);

    public static final Place NEVER = new Place(Integer.MAX_VALUE, Long.MAX_VALUE);

    public boolean isBefore(Place other) {
        return other.isAfter(epoch, position);
    }

    public boolean isAfter(int otherEpoch, long otherPosition) {
        return epoch != otherEpoch ? epoch > otherEpoch : position > otherPosition;
    }

    public boolean isBefore(int otherEpoch, long otherPosition) {
        return epoch != otherEpoch ? epoch < otherEpoch : position < otherPosition;
    }
}
