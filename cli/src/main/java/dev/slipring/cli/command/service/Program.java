package dev.slipring.cli.command.service;

import dev.slipring.cli.options.CommandFailure;
import dev.slipring.cli.terminal.Console;
import dev.slipring.cli.terminal.Escapes;
import dev.slipring.service.Reply;
import dev.slipring.service.Request;
import dev.slipring.service.RequestHandler;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.Reader;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;

/**
 * Answers a call by running a program. Each of its three streams has a thread, so it may use them in any order, and the
 * server's own thread only waits, which a signal can interrupt.
 */
final class Program implements RequestHandler {
    /** How much of the end of its standard error goes into an error's message. */
    private static final int ERROR_CHARS = 1000;

    private final List<String> command;
    private final int maxLength;
    private final Console console;
    private final ExecutorService streams = Executors.newCachedThreadPool(task -> {
        Thread thread = new Thread(task, "slipring-serve-stream");
        thread.setDaemon(true);
        return thread;
    });

    Program(List<String> command, int maxLength, Console console) {
        this.command = List.copyOf(command);
        this.maxLength = maxLength;
        this.console = console;
    }

    /** Refuses a program that every call would fail to start. */
    static void checkRunnable(String program) {
        String path = System.getenv().getOrDefault("PATH", "/bin:/usr/bin");
        Stream<File> candidates = program.contains("/")
                ? Stream.of(new File(program))
                : Stream.of(path.split(":", -1))
                        .map(directory -> new File(directory.isEmpty() ? "." : directory, program));
        if (candidates.noneMatch(file -> file.isFile() && file.canExecute())) {
            throw new CommandFailure("cannot run '" + program + "': there is no such executable file"
                    + (program.contains("/") ? "." : " on the PATH.")
                    + "\nThe command runs with no shell; for a pipeline, use: -- sh -c '...'");
        }
    }

    @Override
    public void onRequest(Request request, Reply reply) throws IOException, ExecutionException {
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().put("SLIPRING_TAG", Integer.toString(request.tag()));
        Process process = builder.start();
        try {
            answer(process, request.bytes(), reply);
        } catch (InterruptedException e) {
            // The server is stopping. Left unanswered, the call ends as after a death: its outcome is unknown.
            reply.defer();
            Thread.currentThread().interrupt();
        } finally {
            if (process.isAlive()) {
                List<ProcessHandle> descendants = process.descendants().toList();
                process.destroyForcibly();
                descendants.forEach(ProcessHandle::destroyForcibly);
            }
        }
    }

    private void answer(Process process, byte[] input, Reply reply) throws InterruptedException, ExecutionException {
        streams.execute(() -> feed(process, input));
        Future<String> errors = streams.submit(() -> passOnErrors(process));
        byte[] output = streams.submit(() -> readOutput(process)).get();
        int length = output.length > 0 && output[output.length - 1] == '\n' ? output.length - 1 : output.length;
        if (length > maxLength) {
            reply.fail(command.get(0) + " printed more than the service's maximum of " + maxLength
                    + " bytes. Create the service with a larger --max-length.");
            return;
        }
        int exitCode = process.waitFor();
        if (exitCode == 0) {
            reply.claim(length).putBytes(0, output, 0, length);
        } else {
            String said = errors.get().strip();
            reply.fail(command.get(0) + " exited with " + exitCode + (said.isEmpty() ? "" : ": " + said));
        }
    }

    private static void feed(Process process, byte[] input) {
        try (OutputStream in = process.getOutputStream()) {
            in.write(input);
        } catch (IOException e) {
            // A program need not read its input.
        }
    }

    /** Reads enough to tell the longest reply and its newline from anything longer. */
    private byte[] readOutput(Process process) throws IOException {
        try (InputStream out = process.getInputStream()) {
            return out.readNBytes(maxLength + 2);
        }
    }

    /** Copies the program's standard error to ours, and returns the end of it. */
    private String passOnErrors(Process process) throws IOException {
        StringBuilder end = new StringBuilder();
        try (Reader errors = process.errorReader(StandardCharsets.UTF_8)) {
            char[] chars = new char[ERROR_CHARS];
            for (int count = errors.read(chars); count >= 0; count = errors.read(chars)) {
                // It may quote the request, which a caller chose.
                console.err().print(Escapes.lines(new String(chars, 0, count)));
                console.err().flush();
                end.append(chars, 0, count).delete(0, Math.max(0, end.length() - ERROR_CHARS));
            }
        }
        return end.toString();
    }
}
