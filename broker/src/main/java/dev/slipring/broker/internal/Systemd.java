package dev.slipring.broker.internal;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Reports to the service manager that started this process, as sd_notify(3) describes. */
public final class Systemd {
    private Systemd() {}

    /** Says that the broker is ready, if {@code socket}, the value of {@code NOTIFY_SOCKET}, names a socket. */
    public static void notifyReady(@Nullable String socket) {
        if (socket == null || socket.isEmpty()) {
            return;
        }
        try {
            Native.sendDatagram(socket, "READY=1\n");
        } catch (IOException e) {
            LoggerFactory.getLogger(Systemd.class)
                    .error(
                            "cannot tell systemd at {} that the broker is ready: {}. With Type=notify the start will"
                                    + " time out; Type=simple needs no such report.",
                            socket,
                            e.getMessage());
        }
    }
}
