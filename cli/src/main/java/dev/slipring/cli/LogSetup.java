package dev.slipring.cli;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.IThrowableProxy;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.LayoutBase;
import ch.qos.logback.core.encoder.LayoutWrappingEncoder;
import ch.qos.logback.core.spi.ContextAwareBase;
import dev.slipring.cli.terminal.Escapes;
import java.nio.charset.StandardCharsets;
import java.time.temporal.ChronoUnit;

/**
 * Sends the log to standard error. Logback finds this class as a service when the first logger is asked for, so a run
 * that logs nothing loads none of it.
 */
public final class LogSetup extends ContextAwareBase implements Configurator {
    /** The system property by which {@code --verbose} gets here without loading this class. */
    static final String VERBOSE = "slipring.cli.verbose";

    /** For Logback to call. */
    public LogSetup() {}

    @Override
    public ExecutionStatus configure(LoggerContext loggers) {
        if (System.getProperty("logback.configurationFile") != null) {
            return ExecutionStatus.INVOKE_NEXT_IF_ANY;
        }
        boolean verbose = Boolean.getBoolean(VERBOSE);
        LayoutWrappingEncoder<ILoggingEvent> encoder = new LayoutWrappingEncoder<>();
        encoder.setContext(loggers);
        encoder.setCharset(StandardCharsets.UTF_8);
        encoder.setLayout(new Line(verbose));
        ConsoleAppender<ILoggingEvent> appender = new ConsoleAppender<>();
        appender.setContext(loggers);
        appender.setTarget("System.err");
        appender.setEncoder(encoder);
        appender.start();
        Logger root = loggers.getLogger(Logger.ROOT_LOGGER_NAME);
        root.addAppender(appender);
        root.setLevel(verbose ? Level.INFO : Level.WARN);
        loggers.getLogger("dev.slipring").setLevel(verbose ? Level.DEBUG : Level.INFO);
        return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
    }

    /** One line for each event, whatever its text holds. */
    private static final class Line extends LayoutBase<ILoggingEvent> {
        private final boolean withTrace;

        Line(boolean withTrace) {
            this.withTrace = withTrace;
        }

        @Override
        public String doLayout(ILoggingEvent event) {
            String line = event.getInstant().truncatedTo(ChronoUnit.MILLIS) + " " + event.getLevel() + " "
                    + Escapes.text(String.valueOf(event.getFormattedMessage()));
            IThrowableProxy failure = event.getThrowableProxy();
            if (failure == null) {
                return line + "\n";
            }
            return withTrace
                    ? line + "\n" + Escapes.lines(ThrowableProxyUtil.asString(failure))
                    : line + ": " + Escapes.text(String.valueOf(failure.getMessage())) + "\n";
        }
    }
}
