package dev.slipring.client.internal.subscribe;

import dev.slipring.client.MessageHandler;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import org.agrona.LangUtil;

/**
 * Calls a loop of {@link StreamReader} so that the JIT compiles it alone, with the handler inside.
 *
 * <p>Compiled into its callers, the loop saves and restores their variables for every message, which costs a quarter of
 * the rate. Java has no way to forbid that, but a call through a method handle that is not a constant is never inlined.
 */
final class Loop {
    @SuppressWarnings("FieldCanBeFinal") // A JIT that trusts final fields would make it a constant.
    private MethodHandle method;

    Loop(String name) {
        MethodType type = MethodType.methodType(int.class, MessageHandler.class, int.class);
        try {
            method = MethodHandles.lookup().findVirtual(StreamReader.class, name, type);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("a method of StreamReader is missing", e);
        }
    }

    /** Returns how many messages were delivered, and throws whatever the handler did. */
    int run(StreamReader reader, MessageHandler handler, int limit) {
        try {
            return (int) method.invokeExact(reader, handler, limit);
        } catch (Throwable e) {
            LangUtil.rethrowUnchecked(e);
            throw new AssertionError(e);
        }
    }
}
