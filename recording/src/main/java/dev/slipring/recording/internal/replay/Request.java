package dev.slipring.recording.internal.replay;

import dev.slipring.recording.Gap;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What a replay's options say. The options copy it before each change, so it is immutable once they have it. */
public final class Request {
    /** For a position or a time that is not given. */
    public static final long NONE = -1;

    public long fromPosition = NONE;
    public long fromTime = NONE;
    public long untilPosition = NONE;
    public long untilTime = NONE;
    public @Nullable Long topicId;
    public int[] tags = {};
    public String name = "";
    public boolean manualAcknowledge;
    public boolean skipDamaged;
    public @Nullable Consumer<Gap> gapHandler;

    /** The directory of the topic to follow. */
    public @Nullable Path topics;

    public Request copy() {
        Request copy = new Request();
        copy.fromPosition = fromPosition;
        copy.fromTime = fromTime;
        copy.untilPosition = untilPosition;
        copy.untilTime = untilTime;
        copy.topicId = topicId;
        copy.tags = tags;
        copy.name = name;
        copy.manualAcknowledge = manualAcknowledge;
        copy.skipDamaged = skipDamaged;
        copy.gapHandler = gapHandler;
        copy.topics = topics;
        return copy;
    }
}
