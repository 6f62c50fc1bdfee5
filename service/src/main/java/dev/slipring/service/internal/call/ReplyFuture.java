package dev.slipring.service.internal.call;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The future of a call. It keeps its result until it is completed, so that a full heap can only put that off. */
final class ReplyFuture extends CompletableFuture<byte[]> {
    byte @Nullable [] reply;

    @Nullable
    Throwable failure;

    private volatile long sequence;
    private volatile @Nullable Call call;

    /** Notes the call's latest sending, which a cancel is to withdraw. */
    void sentAs(Call sent, long sentSequence) {
        sequence = sentSequence;
        call = sent;
        withdrawIfCancelled();
    }

    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
        boolean cancelled = super.cancel(mayInterruptIfRunning);
        withdrawIfCancelled();
        return cancelled;
    }

    private void withdrawIfCancelled() {
        Call sent = call;
        if (sent != null && isCancelled()) {
            sent.withdrawIfOpen(sequence);
        }
    }

    void deliver() {
        Throwable thrown = failure;
        if (thrown == null) {
            complete(reply);
        } else {
            completeExceptionally(thrown);
        }
        // A future that its user keeps must not keep the caller's file.
        call = null;
    }
}
