package dev.slipring.cli.command.service;

import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.Exit;
import dev.slipring.cli.options.SizeConverter;
import dev.slipring.service.Reply;
import dev.slipring.service.Request;
import dev.slipring.service.RequestHandler;
import dev.slipring.service.Server;
import dev.slipring.service.Service;
import dev.slipring.service.ServiceOptions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "serve",
        description = {
            "Answer a service's calls by running a command for each.",
            "The command runs with no shell, and gets the request on its standard input and the tag in $SLIPRING_TAG."
                    + " Its output, less one final newline, is the reply; an exit code other than 0 is an error. One"
                    + " call runs at a time: start more servers to share the calls. A missing service is created."
        },
        customSynopsis = "slipring serve [OPTIONS] SERVICE (--echo | -- COMMAND [ARG...])",
        sortOptions = false,
        footerHeading = "%nExamples:%n",
        footer = {
            "  slipring serve ping --echo",
            "  slipring serve upper -- tr a-z A-Z",
            "  slipring serve thumbnails --idempotent --max-length 16m -- ./shrink 128"
        })
final class ServeCommand implements Callable<Integer> {
    private static final Duration FOR_LONG = Duration.ofHours(1);

    @Parameters(index = "0", paramLabel = "SERVICE", description = "The service's name.")
    private String name = "";

    @Parameters(index = "1..*", paramLabel = "COMMAND", description = "After --, the program and its arguments.")
    private List<String> command = new ArrayList<>();

    @Option(names = "--echo", description = "Reply with the request itself.")
    private boolean echo;

    @Option(
            names = "--idempotent",
            description = "A call may run twice, so when a server dies another takes its call over.")
    private boolean idempotent;

    @Option(
            names = "--max-length",
            paramLabel = "SIZE",
            converter = SizeConverter.class,
            description = "The longest request or reply of a new service, up to 64m. Default: 1m.")
    private @Nullable Long maxLength;

    @Option(
            names = "--share-group",
            paramLabel = "GROUP",
            description = "Let this Unix group use a new service. Default: private to you.")
    private @Nullable String group;

    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public Integer call() {
        if (echo != command.isEmpty()) {
            throw common.usageError(
                    echo ? "give either --echo or a command, not both" : "give --echo, or a command after --");
        }
        if (!echo) {
            Program.checkRunnable(command.get(0));
        }
        try (Service service = Service.open(common.directory(), name, options())) {
            RequestHandler handler =
                    echo ? ServeCommand::echo : new Program(command, service.maxLength(), common.console());
            Server server = service.server(handler);
            common.console().notice("serving '" + name + "'");
            while (true) {
                // One call a poll, so that a signal is seen before the next is taken.
                server.poll(1, FOR_LONG);
            }
        } catch (InterruptedException e) {
            return Exit.DONE;
        }
    }

    private ServiceOptions options() {
        ServiceOptions options = ServiceOptions.defaults();
        options = idempotent ? options.idempotent() : options;
        options = maxLength == null ? options : options.maxLength(maxLength);
        return group == null ? options : options.sharedWith(group);
    }

    private static void echo(Request request, Reply reply) {
        int length = request.payload().capacity();
        reply.claim(length).putBytes(0, request.payload(), 0, length);
    }
}
