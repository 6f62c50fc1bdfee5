package dev.slipring.broker.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.UUID;
import jnr.constants.platform.AddressFamily;
import jnr.constants.platform.Sock;
import jnr.ffi.LibraryLoader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@EnabledOnOs(OS.LINUX)
class SystemdTest extends Fixture {
    private static final int MSG_DONTWAIT = 0x40;

    public interface Listener extends Native.Sockets {
        int bind(int socket, byte[] address, int length);

        long recv(int socket, byte[] message, long length, int flags);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void readinessReachesTheSocket(boolean inAbstractNamespace) throws IOException {
        String name = inAbstractNamespace
                ? "@" + UUID.randomUUID()
                : directory.resolve("notify").toString();
        byte[] address = Native.socketAddress(name);
        Listener c = LibraryLoader.create(Listener.class).load("c");
        int socket = c.socket(AddressFamily.AF_UNIX.intValue(), Sock.SOCK_DGRAM.intValue(), 0);
        try {
            assertThat(c.bind(socket, address, address.length)).isZero();
            assertThat(directory.resolve("notify").toFile().exists()).isNotEqualTo(inAbstractNamespace);

            Systemd.notifyReady(name);

            byte[] message = new byte[64];
            long length = c.recv(socket, message, message.length, MSG_DONTWAIT);
            assertThat(new String(message, 0, (int) length, UTF_8)).isEqualTo("READY=1\n");
            assertThat(log).isEmpty();
        } finally {
            c.close(socket);
        }
    }

    @Test
    void missingSocketIsLoggedAndNoneIsNot() {
        Systemd.notifyReady(null);
        assertThat(log).isEmpty();

        Systemd.notifyReady(directory.resolve("missing").toString());
        assertThat(log).singleElement().asString().contains("cannot tell systemd", "No such file");
    }
}
