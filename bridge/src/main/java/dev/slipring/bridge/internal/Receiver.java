package dev.slipring.bridge.internal;

import dev.slipring.client.Topic;
import io.aeron.ExclusivePublication;
import io.aeron.Image;
import io.aeron.Subscription;
import io.aeron.exceptions.AeronException;
import io.aeron.exceptions.RegistrationException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.function.Consumer;

/** Publishes to a topic what any sender brings. */
public final class Receiver implements End {
    static final int MAX_SESSIONS = 64;

    private final Media media;
    private final Address address;
    private final Consumer<String> notices;
    private final Sink sink;
    private final Subscription data;
    private final ExclusivePublication statusPort;
    private final List<Session> sessions = new ArrayList<>();
    private final List<Image> turnedAway = new ArrayList<>();

    /** Aeron may not be called from its own callback, so new images wait here. */
    private final Queue<Image> arrivals = new ArrayDeque<>();

    /** Binds both ports. If it throws, closing the media releases what it had opened. */
    public Receiver(Media media, Topic topic, Address address, Consumer<String> notices) {
        this.media = media;
        this.address = address;
        this.notices = notices;
        this.sink = new Sink(topic);
        try {
            // Aeron's "prototype" answers nobody. It holds the port between sessions.
            statusPort =
                    media.aeron().addExclusivePublication(Channels.statusOut(address, "prototype"), Channels.STATUS);
            media.awaitBound(statusPort::channelStatus);
            data = media.aeron().addSubscription(Channels.dataIn(address), Channels.DATA, arrivals::add, image -> {});
            media.awaitBound(data::channelStatus);
        } catch (AeronException e) {
            sink.close();
            if (Media.isOutOfRoom(e)) {
                throw new BridgeException("cannot listen on " + address + ": " + Media.reason(e) + ".", e);
            }
            throw new BridgeException(
                    "cannot listen on " + address + ": " + Media.reason(e) + ". A receiver needs an address of this"
                            + " host, with UDP ports " + address.ports() + " both free.",
                    e);
        }
        notices.accept("listening on " + address + " (UDP ports " + address.ports() + ")");
    }

    @Override
    public int work(long nowNanos) {
        for (Image image = arrivals.poll(); image != null; image = arrivals.poll()) {
            admit(image);
        }
        if (!turnedAway.isEmpty()) {
            turnedAway.removeIf(Image::isClosed);
            turnedAway.forEach(Session::discard);
        }
        // Whoever goes first gets the room in a full topic, so they take turns.
        Collections.rotate(sessions, 1);
        int work = 0;
        for (int i = sessions.size() - 1; i >= 0; i--) {
            Session session = sessions.get(i);
            if (session.isOver()) {
                sessions.remove(i).close(true);
                media.rejected.remove(session.statusRegistration());
                if (!session.image().isClosed()) {
                    turnAway(session.image(), "the session has timed out");
                }
            } else {
                work += session.work(nowNanos);
            }
        }
        return work;
    }

    private void admit(Image image) {
        if (image.isClosed()) {
            return;
        }
        if (image.joinPosition() != 0) {
            // It began before this receiver did, or before a cut. Being told, the sender opens another at once.
            turnAway(image, "it missed the session's beginning");
            return;
        }
        Consumer<String> told = notice -> notices.accept("sender " + image.sourceIdentity() + ": " + notice);
        if (sessions.size() == MAX_SESSIONS) {
            told.accept("refused: a receiver takes " + MAX_SESSIONS + " senders at once");
            turnAway(image, "it has " + MAX_SESSIONS + " senders already");
            return;
        }
        try {
            String channel = Channels.statusOut(address, Long.toString(image.correlationId()));
            ExclusivePublication statuses = media.aeron().addExclusivePublication(channel, Channels.STATUS);
            GapLog gaps = new GapLog(told);
            Inbox inbox = new Inbox(sink, gaps, told);
            sessions.add(
                    new Session(image, statuses, inbox, sink.topic.options().maxMessageLength(), gaps, told));
        } catch (RegistrationException e) {
            told.accept("refused: it cannot be answered: " + Media.reason(e));
            turnAway(image, "it cannot open a response channel. Its own output says why");
        }
    }

    private void turnAway(Image image, String reason) {
        turnedAway.add(image);
        try {
            image.reject(reason);
        } catch (RegistrationException gone) {
            media.log(gone);
        }
    }

    @Override
    public void close() {
        try {
            closeChannels();
        } finally {
            sink.close();
        }
    }

    private void closeChannels() {
        if (!sessions.isEmpty() && media.isOpen()) {
            // What is acknowledged now is not repeated to the next receiver.
            sessions.forEach(Session::report);
            media.linger();
        }
        sessions.forEach(session -> session.close(false));
        data.close();
        // The senders learn that this end has gone.
        media.linger();
        statusPort.close();
    }
}
