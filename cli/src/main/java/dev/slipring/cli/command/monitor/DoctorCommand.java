package dev.slipring.cli.command.monitor;

import dev.slipring.broker.internal.BrokerLock;
import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.Exit;
import dev.slipring.cli.report.Reading;
import dev.slipring.cli.terminal.Escapes;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.admin.Trial;
import dev.slipring.client.internal.support.Failures;
import dev.slipring.client.internal.support.Sizes;
import dev.slipring.client.internal.support.Trouble;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "doctor",
        description = {
            "Check that this host is fit for Slipring, and say what to change.",
            "It looks at the JDK, the directory, free space, permissions, what may delete topics, and the topics'"
                    + " subscriptions. It also publishes to a sleeping subscriber in a scratch topic, which it deletes"
                    + " again. Exits with 1 if a check fails; a warning does not."
        },
        footerHeading = "%nExamples:%n",
        footer = {"  slipring doctor", "  sudo -u trader slipring doctor --dir /dev/shm/trading"})
final class DoctorCommand implements Callable<Integer> {
    private static final Set<String> IN_MEMORY = Set.of("tmpfs", "ramfs");
    private static final int STICKY = 01000;
    private static final String REMOTE = "nfs.*|cifs|smb.*|9p|vboxsf|virtiofs|ceph|fuse.*";

    private interface Check {
        void run() throws IOException, InterruptedException;
    }

    @Mixin
    private CommonOptions common = new CommonOptions();

    private String subject = "";
    private boolean failed;

    /** Whether the directory exists or could be made. */
    private boolean usable;

    @Override
    public Integer call() throws InterruptedException {
        Path directory = common.directory().toAbsolutePath();
        check("JDK", this::checkJdk);
        if (!failed) {
            check("directory", () -> checkDirectory(directory));
            check("file system", () -> checkFileSystem(directory));
            check("free space", () -> checkSpace(directory));
            check("RemoveIPC", () -> checkRemoveIpc(directory));
            check("cleaners", () -> checkCleaners(directory));
            if (usable) {
                check("trial", () -> checkByTrial(directory));
            }
            if (Files.isDirectory(directory)) {
                check("permissions", () -> checkPermissions(directory));
                check("topics", () -> checkTopics(directory));
                check(
                        "broker",
                        () -> ok(BrokerLock.isHeld(directory) ? "running" : "none running; only last values need one"));
            }
        }
        return failed ? Exit.FAILED : Exit.DONE;
    }

    private void check(String what, Check check) throws InterruptedException {
        subject = what;
        try {
            check.run();
        } catch (IOException e) {
            fail(String.valueOf(Failures.of("check this", e).getMessage()));
        } catch (SlipringException e) {
            fail(String.valueOf(e.getMessage()));
        }
    }

    private void checkJdk() {
        // Connecting checks the JVM's flags and the platform. The root directory leaves nothing else to object to.
        Slipring.connect(Path.of("/")).close();
        ok(System.getProperty("java.vm.name") + " " + Runtime.version() + ", with access to shared memory");
    }

    private void checkDirectory(Path directory) throws IOException {
        Slipring.connect(directory).close();
        Path existing = nearestExisting(directory);
        String unfit = Trial.whyUnfit(existing);
        if (!Files.isDirectory(existing)) {
            fail(existing + " is not a directory. Remove it, or choose another --dir.");
        } else if (unfit != null) {
            fail(unfit);
        } else if (!Files.isWritable(existing) || !Files.isExecutable(existing)) {
            fail("you may not write to " + existing + ". Join its group, or choose another --dir.");
        } else {
            usable = true;
            ok(directory + (existing.equals(directory) ? "" : " will be created with the first topic"));
            checkTwins(directory);
        }
    }

    /** One user can have two default directories, from before its processes agreed on one. */
    private void checkTwins(Path directory) throws IOException {
        Path parent = directory.getParent();
        String id = Integer.toUnsignedString(TopicStore.userId());
        String name = System.getProperty("user.name", "?");
        if (parent == null
                || !List.of("slipring-" + id, "slipring-" + name).contains(String.valueOf(directory.getFileName()))) {
            return;
        }
        try (DirectoryStream<Path> siblings =
                Files.newDirectoryStream(parent, name.equals("?") ? "slipring-*" : "slipring-" + id)) {
            for (Path twin : siblings) {
                if (!twin.equals(directory)
                        && Files.isDirectory(twin, LinkOption.NOFOLLOW_LINKS)
                        && Objects.equals(Files.getAttribute(twin, "unix:uid"), TopicStore.userId())
                        && !new TopicStore(twin).topicNames().isEmpty()) {
                    warn("this user also has topics in " + twin + ", which may be the default of processes that know"
                            + " it by another name or none. Set SLIPRING_DIR for all of them.");
                }
            }
        }
    }

    private void checkFileSystem(Path directory) throws IOException {
        String type = Files.getFileStore(nearestExisting(directory)).type();
        if (Trial.whyUnfit(nearestExisting(directory)) != null) {
            fail(type + ", which cannot hold topics as it is mounted");
        } else if (IN_MEMORY.contains(type)) {
            ok(type + ", in memory");
        } else if (type.matches(REMOTE)) {
            fail(type + " may not share memory and locks between processes. Choose a --dir on tmpfs, as in /dev/shm.");
        } else {
            warn(type
                    + " writes pages to a disk, which can stall publishers. Choose a --dir on tmpfs, as in /dev/shm.");
        }
    }

    private void checkSpace(Path directory) {
        long free = Trial.freeBytes(nearestExisting(directory));
        long needed = TopicStore.fileBytes(TopicOptions.defaults());
        String facts = (free < 0 ? "the file system sets no limit" : Sizes.format(free)) + "; a default topic takes "
                + Sizes.format(needed);
        if (free < 0 || free >= needed) {
            ok(facts);
        } else {
            fail(facts + ". Delete topics, enlarge the file system (--shm-size for a container), or choose another"
                    + " --dir.");
        }
    }

    private void checkRemoveIpc(Path directory) throws IOException {
        Path existing = nearestExisting(directory);
        boolean exists = existing.equals(directory);
        String user = exists ? Files.getOwner(directory).getName() : System.getProperty("user.name");
        int userId = exists
                ? (Integer) Objects.requireNonNull(Files.getAttribute(directory, "unix:uid"))
                : TopicStore.userId();
        String reason = new RemoveIpc(Path.of("/")).whySafe(realPath(directory), user, userId);
        if (reason != null) {
            ok("no risk: " + reason);
        } else {
            warn("systemd deletes these topics when " + user + " logs out. Run 'loginctl enable-linger " + user
                    + "', set RemoveIPC=no in /etc/systemd/logind.conf, or choose a --dir in /run.");
        }
    }

    private void checkCleaners(Path directory) throws IOException {
        String threat = new FileCleaners(Path.of("/")).threatTo(realPath(directory));
        if (threat == null) {
            ok("none is known to remove old files here");
        } else {
            warn("old files are cleaned away from here " + threat + ". A topic is safe only while a process is"
                    + " attached to it. Add 'x " + directory + "' to a file in /etc/tmpfiles.d, or choose another"
                    + " --dir.");
        }
    }

    /** A missing directory is made for the trial, since the length of its path matters, and removed again. */
    private void checkByTrial(Path directory) throws InterruptedException {
        Path existing = nearestExisting(directory);
        try {
            String problem = Trial.run(directory);
            if (problem == null) {
                ok("a message was published in a scratch topic, and woke its subscriber");
            } else {
                warn("messages arrive, but sleeping subscribers wake only by timer: " + problem
                        + ". Choose a shorter --dir, on tmpfs.");
            }
        } finally {
            Path made = directory;
            while (made != null && !made.equals(existing) && made.toFile().delete()) {
                made = made.getParent();
            }
        }
    }

    private void checkPermissions(Path directory) throws IOException {
        PosixFileAttributes attributes = Files.readAttributes(directory, PosixFileAttributes.class);
        Set<PosixFilePermission> mode = attributes.permissions();
        String facts = PosixFilePermissions.toString(mode) + " "
                + attributes.owner().getName() + ":" + attributes.group().getName();
        if (mode.contains(PosixFilePermission.OTHERS_WRITE)) {
            boolean sticky =
                    ((Integer) Objects.requireNonNull(Files.getAttribute(directory, "unix:mode")) & STICKY) != 0;
            warn(facts + ": every user may put topics here, and "
                    + (sticky ? "only its owner can delete one" : "delete any")
                    + ". Run 'chmod o-w' on it, or choose a --dir of your own.");
        } else {
            boolean shared = mode.contains(PosixFilePermission.GROUP_WRITE);
            ok(facts + (shared ? ": shared with the group" : ": only the owner can create topics"));
        }
    }

    private void checkTopics(Path directory) throws IOException {
        try (Slipring slipring = Slipring.connect(directory)) {
            List<Reading> readings = Reading.of(slipring, List.of());
            int sound = 0;
            for (Reading reading : readings) {
                TopicStats stats = reading.stats();
                if (stats == null) {
                    report(directory, reading);
                } else {
                    boolean accessible = checkAccess(new TopicStore(directory), reading.name());
                    sound += checkTroubles(stats) && accessible ? 1 : 0;
                }
            }
            if (sound == readings.size()) {
                ok(sound == 0 ? "none yet" : sound + " usable");
            }
        }
    }

    /** In a directory that users share, another's private topic is no fault. */
    private void report(Path directory, Reading failure) throws IOException {
        Path file = new TopicStore(directory).topicPath(failure.name());
        if (Files.exists(file)
                && !Files.isReadable(file)
                && !Objects.equals(Files.getAttribute(file, "unix:uid"), TopicStore.userId())) {
            warn("topic '" + failure.name() + "' is private to "
                    + Files.getOwner(file).getName() + ". To share a topic, create it with --share-group.");
        } else {
            fail(failure.problem());
        }
    }

    private boolean checkAccess(TopicStore store, String name) throws IOException {
        Path file = store.topicPath(name);
        if (!Files.isWritable(file)) {
            warn("you may watch topic '" + name + "' but not use it. Join its file's group.");
        } else if (Files.getPosixFilePermissions(file).contains(PosixFilePermission.OTHERS_WRITE)) {
            warn("every user who can reach " + file + " can spoil it. Run 'chmod o-w' on it.");
        } else {
            return true;
        }
        return false;
    }

    private boolean checkTroubles(TopicStats topic) {
        List<Trouble> troubles = Trouble.in(topic);
        for (Trouble trouble : troubles) {
            warn("topic '" + topic.name() + "': " + trouble.problem() + ". " + trouble.remedy());
        }
        return troubles.isEmpty();
    }

    private static Path realPath(Path directory) throws IOException {
        Path existing = nearestExisting(directory);
        return existing.toRealPath().resolve(existing.relativize(directory));
    }

    private static Path nearestExisting(Path path) {
        Path parent = path.getParent();
        return parent == null || Files.exists(path, LinkOption.NOFOLLOW_LINKS) ? path : nearestExisting(parent);
    }

    private void ok(String text) {
        say("ok", text);
    }

    private void warn(String text) {
        say("WARN", text);
    }

    private void fail(String text) {
        failed = true;
        say("FAIL", text);
    }

    private void say(String verdict, String text) {
        common.console().out().printf("%-4s  %-11s  %s%n", verdict, subject, Escapes.text(text.replace('\n', ' ')));
    }
}
