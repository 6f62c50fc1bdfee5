package dev.slipring.broker.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.testing.Child;
import java.io.IOException;

/** A test's end of a {@link Puppet}. */
record Remote(Child child) {
    /** Gives a command without waiting for its answer. */
    void tell(String command) throws IOException {
        child.writeLine(command);
    }

    String answer() throws InterruptedException {
        return child.readLine();
    }

    String ask(String command) throws IOException, InterruptedException {
        tell(command);
        return answer();
    }

    /** Gives commands that must succeed. */
    Remote run(String... commands) throws IOException, InterruptedException {
        for (String command : commands) {
            assertThat(ask(command)).as(command).isEqualTo("ok");
        }
        return this;
    }

    /** Gives a command that stays inside Slipring, and waits until it is there. */
    Remote enter(String command) throws IOException, InterruptedException {
        assertThat(ask(command)).as(command).isEqualTo("inside");
        return this;
    }

    Remote stop() throws IOException, InterruptedException {
        child.signal("STOP");
        return this;
    }

    void resume() throws IOException, InterruptedException {
        child.signal("CONT");
    }

    /** Resumes a puppet that was stopped inside a command, and returns that command's answer. */
    String resumeAndFinish() throws IOException, InterruptedException {
        resume();
        return ask("go on");
    }

    void kill() {
        child.kill();
    }

    /** Returns how errors name this process. */
    String name() {
        return "process " + child.process().pid();
    }
}
