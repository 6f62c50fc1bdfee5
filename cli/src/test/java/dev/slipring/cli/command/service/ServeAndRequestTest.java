package dev.slipring.cli.command.service;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.cli.Run;
import dev.slipring.cli.options.Exit;
import dev.slipring.testing.Await;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServeAndRequestTest {
    @TempDir
    Path directory;

    @TempDir
    Path scratch;

    private final List<Run> servers = new ArrayList<>();

    @AfterEach
    void stopServers() {
        servers.forEach(Run::close);
    }

    private Run command(String name, Object... arguments) {
        return Run.in(
                directory,
                Stream.concat(Stream.of(name, "svc"), Stream.of(arguments)).toArray());
    }

    private Run serve(Object... arguments) {
        Run server = command("serve", arguments);
        servers.add(server);
        return server.awaitErr("serving 'svc'");
    }

    private Run request(Object... arguments) {
        return command("request", arguments);
    }

    @Test
    void echoReturnsEachMessageInOrderInItsFormat() {
        serve("--echo");
        byte[] binary = new byte[1 << 20];
        new Random(1).nextBytes(binary);

        assertThat(request().input("one\n\nthree").succeeds().out()).isEqualTo("one\n\nthree\n");
        assertThat(request("--format", "whole").input(binary).succeeds().bytes())
                .isEqualTo(binary);
        assertThat(request("--format", "nul").input("a\n\0b\0").succeeds().out())
                .isEqualTo("a\n\0b\0");
        assertThat(request("--format", "whole")
                        .input(new byte[binary.length + 1])
                        .exits(Exit.FAILED)
                        .err())
                .contains("service 'svc' carries at most 1 MiB");
    }

    @Test
    void commandGetsItsArgumentsAsTheyAreAndLosesOneFinalNewline() {
        serve(
                "--",
                "sh",
                "-c",
                "printf '%s|%s|%s|' \"$0\" \"$1\" \"$SLIPRING_TAG\"; cat; echo; echo",
                "$HOME *",
                "--help");

        assertThat(request("--tag", "7").input("`id`\n").succeeds().out()).isEqualTo("$HOME *|--help|7|`id`\n\n");
    }

    @Test
    void commandMayStreamMoreThanAPipeHoldsOrIgnoreItsInput() {
        serve("--", "sh", "-c", "[ $SLIPRING_TAG = 1 ] && echo deaf || cat");
        String big = "x".repeat(1 << 20);

        assertThat(request().input(big).succeeds().out()).isEqualTo(big + "\n");
        assertThat(request("--tag", "1").input(big).succeeds().out()).isEqualTo("deaf\n");
    }

    @Test
    void firstFailureEndsTheRequestsAndCarriesWhatTheCommandSaid() {
        Path log = scratch.resolve("log");
        String script = "read -r x; echo $x >> \"$0\"; [ $x != bad ] || { printf 'no \\033[2J' >&2; exit 4; }; echo $x";
        Run server = serve("--", "sh", "-c", script, log);

        Run run = request().input("good\nbad\nunsent\n").exits(Exit.FAILED);

        assertThat(run.lines()).containsExactly("good");
        assertThat(run.err()).contains("line 2", "sh exited with 4: no \\x1b[2J", "1 request was answered");
        assertThat(server.err()).contains("no \\x1b[2J");
        assertThat(log).content().isEqualTo("good\nbad\n");
    }

    @Test
    void endlessOutputIsAnErrorAndEndsTheCommand() {
        serve("--max-length", "1k", "--", "yes");

        assertThat(request().input("\n").exits(Exit.FAILED).err()).contains("more than the service's maximum of 1024");
        Await.until(
                "the command has ended",
                () -> ProcessHandle.current()
                        .children()
                        .noneMatch(child -> child.info().command().orElse("").endsWith("/yes")));
    }

    @Test
    void timeoutExitsWithThree() {
        serve("--", "sleep", "600");

        assertThat(request("--timeout", "50ms").input("x").exits(Exit.TIMED_OUT).err())
                .contains("did not answer within 50 ms");
    }

    @Test
    void noServerExitsWithOneAndCreatesNothing() {
        assertThat(request().input("x").exits(Exit.FAILED).err()).contains("has no server");
        assertThat(directory).isEmptyDirectory();

        serve("--echo").interrupt().succeeds();

        assertThat(request().input("x").exits(Exit.FAILED).err()).contains("has no server");
    }

    @Test
    void serverThatIsStoppedInACallLeavesItInDoubt() {
        Run call = stopInACall();

        assertThat(call.exits(Exit.FAILED).err()).contains("died during the call");
    }

    @Test
    void idempotentCallGoesToTheNextServer() {
        Run call = stopInACall("--idempotent");

        assertThat(call.succeeds().out()).isEqualTo("x\n");
    }

    private Run stopInACall(Object... options) {
        Path started = scratch.resolve("started");
        Run first =
                serve(Stream.concat(Stream.of(options), Stream.of("--", "sh", "-c", ": > \"$0\"; sleep 600", started))
                        .toArray());
        Run call = request().input("x").start();
        Await.until("the call has started", () -> Files.exists(started));
        serve(Stream.concat(Stream.of(options), Stream.of("--echo")).toArray());
        first.interrupt().succeeds();
        return call;
    }

    @Test
    void serveNeedsOneWayToAnswerThatCanWork() {
        assertThat(command("serve").exits(Exit.USAGE).err()).contains("give --echo, or a command");
        assertThat(command("serve", "--echo", "--", "cat").exits(Exit.USAGE).err())
                .contains("not both");
        assertThat(command("serve", "--", "tr a b").exits(Exit.FAILED).err()).contains("cannot run 'tr a b'");
        assertThat(directory).isEmptyDirectory();
    }
}
