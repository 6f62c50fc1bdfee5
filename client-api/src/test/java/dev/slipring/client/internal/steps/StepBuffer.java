package dev.slipring.client.internal.steps;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.IdentityHashMap;
import java.util.Map;
import org.agrona.concurrent.AtomicBuffer;

/**
 * One process's view of shared memory, in which each access is a step and a copy is two, so that it can tear. It is a
 * proxy so that no accessor can be missed.
 */
final class StepBuffer implements InvocationHandler {
    private enum Kind {
        NO_ACCESS,
        LOAD,
        STORE,
        COPY
    }

    /** A proxy class passes the same objects each time, and hashing them by value would take most of the time. */
    private static final ThreadLocal<Map<Method, Kind>> KINDS = ThreadLocal.withInitial(IdentityHashMap::new);

    private final Map<Method, Kind> kinds = KINDS.get();
    private final AtomicBuffer memory;
    private final StepProcess process;

    private StepBuffer(AtomicBuffer memory, StepProcess process) {
        this.memory = memory;
        this.process = process;
    }

    static AtomicBuffer over(AtomicBuffer memory, StepProcess process) {
        return (AtomicBuffer) Proxy.newProxyInstance(
                AtomicBuffer.class.getClassLoader(),
                new Class<?>[] {AtomicBuffer.class},
                new StepBuffer(memory, process));
    }

    private static Kind kindOf(Method method) {
        String name = method.getName();
        if (name.endsWith("Bytes") && method.getParameterCount() == 4) {
            return Kind.COPY;
        }
        if (name.matches("(put|add|set|getAnd|compareAnd).*")) {
            return Kind.STORE;
        }
        return name.startsWith("get") ? Kind.LOAD : Kind.NO_ACCESS;
    }

    @Override
    public Object invoke(Object proxy, Method method, Object[] arguments) throws Throwable {
        Kind kind = kinds.computeIfAbsent(method, StepBuffer::kindOf);
        if (kind == Kind.COPY) {
            copyInHalves(method, arguments);
            return null;
        }
        if (kind != Kind.NO_ACCESS) {
            process.step(kind == Kind.STORE);
        }
        return call(method, arguments);
    }

    private void copyInHalves(Method method, Object[] arguments) throws Throwable {
        boolean store = method.getName().startsWith("put");
        int index = (int) arguments[0];
        int otherIndex = (int) arguments[2];
        int length = (int) arguments[3];
        int half = length / 2;
        process.step(store);
        call(method, new Object[] {index, arguments[1], otherIndex, half});
        process.step(store);
        call(method, new Object[] {index + half, arguments[1], otherIndex + half, length - half});
    }

    private Object call(Method method, Object[] arguments) throws Throwable {
        try {
            return method.invoke(memory, arguments);
        } catch (InvocationTargetException e) {
            throw e.getCause();
        }
    }
}
