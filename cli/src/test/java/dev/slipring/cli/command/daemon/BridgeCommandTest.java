package dev.slipring.cli.command.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.cli.Main;
import dev.slipring.cli.Run;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.LastValues;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import dev.slipring.testing.Child;
import java.io.IOException;
import java.net.BindException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BridgeCommandTest {
    @TempDir
    Path here;

    @TempDir
    Path there;

    private static int freePorts() throws IOException {
        InetAddress loopback = InetAddress.getByName("127.0.0.1");
        while (true) {
            try (DatagramSocket upper = new DatagramSocket(0, loopback)) {
                new DatagramSocket(upper.getLocalPort() - 1, loopback).close();
                return upper.getLocalPort() - 1;
            } catch (BindException taken) {
                Thread.yield();
            }
        }
    }

    @Test
    void endsCreateTheirTopicsCarryMessagesAndStopCleanly() throws Exception {
        int port = freePorts();
        try (Child receiver = Child.java(Main.class, "bridge", "receive", "copy", "--listen", port, "--dir", there);
                Run sender = Run.in(here, "bridge", "send", "t", "--to", "127.0.0.1:" + port)
                        .start()) {
            sender.awaitErr("connected");
            Run.in(here, "publish", "t").input("one\ntwo\n").succeeds();
            Run.in(here, "drain", "t").succeeds();
            assertThat(Run.in(there, "tail", "copy", "--no-follow").succeeds().lines())
                    .containsExactly("one", "two");

            receiver.signal("TERM");
            assertThat(receiver.waitFor()).isZero();
            assertThat(receiver.readAll()).isEmpty();
            assertThat(receiver.errors().lines())
                    .allMatch(line -> line.startsWith("slipring: "))
                    .anyMatch(line -> line.contains("listening on 127.0.0.1:" + port));
            sender.interrupt().succeeds();
        }
        assertThat(List.of(here, there))
                .allSatisfy(directory -> assertThat(directory).isDirectoryNotContaining("glob:**/.bridge-*"));
        Run.in(here, "subscription", "delete", "t", "bridge-127.0.0.1-" + port).succeeds();
    }

    @Test
    void receiverKeepsLastValuesAndHoldsNobodyBackWhenStopped() throws Exception {
        Run.in(there, "topic", "create", "copy", "--cells", 64, "--last-values", 8)
                .succeeds();
        int port = freePorts();
        try (Child receiver = Child.java(Main.class, "bridge", "receive", "copy", "--listen", port, "--dir", there);
                Run sender = Run.in(here, "bridge", "send", "t", "--to", "127.0.0.1:" + port)
                        .start();
                Slipring slipring = Slipring.connect(there)) {
            sender.awaitErr("connected");
            Run.in(here, "publish", "t", "--tag", 7).input("first\n").succeeds();
            Run.in(here, "publish", "t").input("more\n".repeat(200)).succeeds();
            Run.in(here, "drain", "t").succeeds();
            Topic copy = slipring.attach("copy");
            assertThat(copy.lastValues().lookUp(7)).isEqualTo(LastValues.Status.CURRENT);

            receiver.signal("STOP");
            Publisher publisher = copy.publisher();
            for (int i = 0; i < 200; i++) {
                assertThat(publisher.tryPublish(1, new byte[1])).isNotNegative();
            }
            sender.interrupt().succeeds();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "send t, --to",
        "send t --to 7400, is not HOST:PORT",
        "send t --to 127.0.0.1:7400 --to 127.0.0.1:7400, twice",
        "send t --to 127.0.0.1:7400 --to 127.0.0.1:7402 --name a, a --name of its own",
        "send t --to 127.0.0.1:7400 --name a --lossy, exclude each other",
        "send t --to 127.0.0.1:7400 --name a/b, not a valid subscription name",
        "send t --to 127.0.0.1:7400 --window 100k, a power of two from 32k to 1m",
        "receive t --listen 65535, from 1 to 65534",
        "receive t --listen 0, from 1 to 65534"
    })
    void badOptionsAreRefusedBeforeAnythingIsCreated(String arguments, String problem) {
        Run run = Run.in(here, (Object[]) ("bridge " + arguments).split(" ", -1));
        assertThat(run.exits(Exit.USAGE).err()).contains(problem);
        assertThat(here).isEmptyDirectory();
    }

    @Test
    void missingDriverIsAnErrorAndLeavesNoSubscription() throws Exception {
        Run run = Run.in(here, "bridge", "send", "t", "--to", "127.0.0.1:" + freePorts(), "--aeron-dir", there);
        assertThat(run.exits(Exit.FAILED).err()).contains("there is no media driver in " + there);
        assertThat(Run.in(here, "subscription", "list").succeeds().out()).doesNotContain("bridge-");
    }
}
