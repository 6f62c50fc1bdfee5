package dev.slipring.perf.bridge;

import dev.slipring.bridge.internal.Address;
import dev.slipring.bridge.internal.Channels;
import dev.slipring.bridge.internal.Destination;
import dev.slipring.bridge.internal.Media;
import dev.slipring.bridge.internal.Receiver;
import dev.slipring.bridge.internal.Sender;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import io.aeron.ExclusivePublication;
import io.aeron.FragmentAssembler;
import java.nio.ByteBuffer;
import java.util.List;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** Numbered messages on their way from a sending thread to a receiving one, which checks each. */
abstract class Flow {
    /** About how many bytes an application moves before it lets the driver have a turn. */
    private static final int BURST_BYTES = 64 << 10;

    final UnsafeBuffer payload;
    final int size;
    final int burst;
    private long sent;
    private long received;

    Flow(int size) {
        this.payload = new UnsafeBuffer(ByteBuffer.allocateDirect(size));
        this.size = size;
        this.burst = Math.max(1, BURST_BYTES / size);
    }

    abstract boolean offer();

    /** One turn of the sending thread. */
    int send(long nowNanos) {
        int count = 0;
        for (; count < burst; count++) {
            payload.putLong(0, sent);
            payload.putLong(size - Long.BYTES, sent);
            if (!offer()) {
                break;
            }
            sent++;
        }
        return count;
    }

    /** One turn of the receiving thread. */
    abstract int receive(long nowNanos);

    final void check(DirectBuffer buffer, int offset, int length) {
        if (length != size
                || buffer.getLong(offset) != received
                || buffer.getLong(offset + length - Long.BYTES) != received) {
            throw new IllegalStateException("message " + received + " is missing or damaged");
        }
        received++;
    }

    final long received() {
        return received;
    }

    /** Each message is offered to a publication, and read from a subscription. */
    static final class Plain extends Flow {
        private final ExclusivePublication publication;
        private final io.aeron.Subscription subscription;
        private final FragmentAssembler assembler =
                new FragmentAssembler((buffer, offset, length, header) -> check(buffer, offset, length));

        Plain(int size, Media near, Media far, Address address) {
            super(size);
            subscription = far.aeron().addSubscription(Channels.dataIn(address), Channels.DATA);
            publication = near.aeron().addExclusivePublication(Channels.dataOut(address), Channels.DATA);
        }

        @Override
        boolean offer() {
            return publication.offer(payload, 0, size) > 0;
        }

        @Override
        int receive(long nowNanos) {
            return subscription.poll(assembler, Integer.MAX_VALUE);
        }
    }

    /** Each message is published to one topic, crosses a durable bridge, and is read from another. */
    static final class Bridged extends Flow {
        private final Publisher publisher;
        private final Subscription subscription;
        private final Sender sender;
        private final Receiver receiver;
        private final MessageHandler handler = message -> check(message.payload(), 0, message.length());

        Bridged(int size, Media near, Media far, Address address, Topic source, Topic copy) {
            super(size);
            subscription = copy.subscribe();
            receiver = new Receiver(far, copy, address, notice -> {});
            sender = new Sender(near, source, List.of(Destination.durable(address)), notice -> {});
            publisher = source.exclusivePublisher();
        }

        @Override
        boolean offer() {
            return publisher.tryPublish(0, payload, 0, size) != Publisher.BACK_PRESSURED;
        }

        @Override
        int send(long nowNanos) {
            return super.send(nowNanos) + sender.work(nowNanos);
        }

        @Override
        int receive(long nowNanos) {
            return receiver.work(nowNanos) + subscription.poll(handler, Integer.MAX_VALUE);
        }
    }
}
