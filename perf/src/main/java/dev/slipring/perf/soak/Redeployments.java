package dev.slipring.perf.soak;

import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import java.io.File;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

/** Deploys an application with its own copy of the library, as a web container does, and undeploys it. */
final class Redeployments {
    /** Runs in a class loader of its own. */
    public record Application(Path directory, String topicName) implements Callable<Integer> {
        @Override
        public Integer call() throws InterruptedException {
            try (Slipring slipring = Slipring.connect(directory)) {
                Topic topic = slipring.attach(topicName);
                Subscription subscription = topic.subscribe(SubscriptionOptions.lossy());
                topic.publisher().publish(Traffic.OTHER_TAG, new byte[100], Traffic.PATIENCE);
                int count = 0;
                for (int poll = 0; poll < 3; poll++) {
                    count += subscription.poll(message -> {}, Integer.MAX_VALUE, Duration.ofMillis(5));
                }
                return count;
            }
        }
    }

    private final List<WeakReference<ClassLoader>> undeployed = new ArrayList<>();

    void redeploy(Path directory, String topicName) throws Exception {
        try (URLClassLoader loader = new URLClassLoader(classPath(), ClassLoader.getPlatformClassLoader())) {
            synchronized (undeployed) {
                undeployed.add(new WeakReference<>(loader));
            }
            Object application = loader.loadClass(Application.class.getName())
                    .getConstructor(Path.class, String.class)
                    .newInstance(directory, topicName);
            ((Callable<?>) application).call();
        }
    }

    int loadersLeft() {
        synchronized (undeployed) {
            undeployed.removeIf(loader -> loader.refersTo(null));
            return undeployed.size();
        }
    }

    private static URL[] classPath() throws IOException {
        List<URL> urls = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
            urls.add(Path.of(entry).toUri().toURL());
        }
        return urls.toArray(URL[]::new);
    }
}
