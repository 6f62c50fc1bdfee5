package dev.slipring.recording.internal.replay;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.recording.internal.format.Description;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.format.Place;
import dev.slipring.recording.internal.read.Segments;
import dev.slipring.recording.internal.read.Tail;
import java.io.IOException;
import java.util.HexFormat;

/** Turns the start and the end that were asked for into places of a recording. */
final class Bounds {
    private final Segments segments;
    private final Request request;
    private final Header last;

    Bounds(Segments segments, Request request, Tail tail) {
        this.segments = segments;
        this.request = request;
        this.last = tail.last();
    }

    void start(Progress progress) throws IOException {
        if (request.fromPosition == Request.NONE) {
            progress.notBefore = Math.max(0, request.fromTime);
            Header oldest = segments.head(segments.first(segments.mark()));
            // A name is owed all that is kept now, even if it reads nothing until retention has taken some.
            if (!request.name.isEmpty() && progress.notBefore == 0 && oldest != null) {
                progress.moveTo(oldest.start());
                progress.topicId = oldest.topicId;
            }
            return;
        }
        Header end = lastOfTopic();
        if (request.fromPosition > end.end && (request.topics == null || end.epoch != last.epoch)) {
            throw new SlipringException(
                    Reason.POSITION_NOT_KEPT,
                    "the recording in " + segments.layout.directory() + " has not reached position "
                            + request.fromPosition + ": it ends at " + end.end + "."
                            + (last.epoch > 1
                                    ? " Positions are those of its latest topic, unless --topic-id names another."
                                    : ""));
        }
        progress.moveTo(new Place(Math.max(1, end.epoch), request.fromPosition));
        progress.topicId = end.topicId;
    }

    Place until() throws IOException {
        return request.untilPosition == Request.NONE
                ? Place.NEVER
                : new Place(Math.max(1, lastOfTopic().epoch), request.untilPosition);
    }

    /** Returns the epoch, the id and the end of the topic that positions refer to. */
    private Header lastOfTopic() throws IOException {
        Header end = last.copy();
        while (request.topicId != null && end.topicId != request.topicId) {
            int segment = segments.find(Segments.at(new Place(end.epoch - 1, Long.MAX_VALUE)))
                    .segment();
            Header head = segments.head(segment);
            if (head == null || head.epoch >= end.epoch) {
                throw new SlipringException(
                        Reason.NOT_FOUND,
                        "the recording in " + segments.layout.directory() + " has no topic with the id "
                                + HexFormat.of().toHexDigits(request.topicId)
                                + ". 'slipring recording info' lists them.");
            }
            Description next = segments.describe(segment + 1);
            end = head;
            end.end = next == null ? Long.MAX_VALUE : next.previous().position();
        }
        return end;
    }
}
