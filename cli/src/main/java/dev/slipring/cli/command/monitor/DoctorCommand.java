package dev.slipring.cli.command.monitor;

import dev.slipring.broker.internal.BrokerLock;
import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.Exit;
import dev.slipring.cli.report.Reading;
import dev.slipring.cli.terminal.Escapes;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.support.Failures;
import dev.slipring.client.internal.support.Sizes;
import java.io.IOException;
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
            "It looks at the JDK, the directory, free space, permissions and systemd's RemoveIPC, and changes nothing."
                    + " Exits with 1 if a check fails; a warning does not."
        },
        footerHeading = "%nExamples:%n",
        footer = {"  slipring doctor", "  sudo -u trader slipring doctor --dir /dev/shm/trading"})
final class DoctorCommand implements Callable<Integer> {
    private static final Set<String> IN_MEMORY = Set.of("tmpfs", "ramfs");
    private static final String REMOTE = "nfs.*|cifs|smb.*|9p|vboxsf|virtiofs|ceph|fuse.*";

    private interface Check {
        void run() throws IOException;
    }

    @Mixin
    private CommonOptions common = new CommonOptions();

    private String subject = "";
    private boolean failed;

    @Override
    public Integer call() {
        Path directory = common.directory().toAbsolutePath();
        check("JDK", this::checkJdk);
        if (!failed) {
            check("directory", () -> checkDirectory(directory));
            check("file system", () -> checkFileSystem(directory));
            check("free space", () -> checkSpace(directory));
            check("RemoveIPC", () -> checkRemoveIpc(directory));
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

    private void check(String what, Check check) {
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

    private void checkDirectory(Path directory) {
        Slipring.connect(directory).close();
        Path existing = nearestExisting(directory);
        if (!Files.isDirectory(existing)) {
            fail(existing + " is not a directory. Remove it, or choose another --dir.");
        } else if (!Files.isWritable(existing) || !Files.isExecutable(existing)) {
            fail("you may not write to " + existing + ". Join its group, or choose another --dir.");
        } else {
            ok(directory + (existing.equals(directory) ? "" : " will be created with the first topic"));
        }
    }

    private void checkFileSystem(Path directory) throws IOException {
        String type = Files.getFileStore(nearestExisting(directory)).type();
        if (IN_MEMORY.contains(type)) {
            ok(type + ", in memory");
        } else if (type.matches(REMOTE)) {
            fail(type + " may not share memory and locks between processes. Choose a --dir on tmpfs, as in /dev/shm.");
        } else {
            warn(type
                    + " writes pages to a disk, which can stall publishers. Choose a --dir on tmpfs, as in /dev/shm.");
        }
    }

    private void checkSpace(Path directory) throws IOException {
        long free = Files.getFileStore(nearestExisting(directory)).getUsableSpace();
        long needed = TopicStore.fileBytes(TopicOptions.defaults());
        String facts = Sizes.format(free) + "; a default topic takes " + Sizes.format(needed);
        if (free >= needed) {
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
        Path real = existing.toRealPath().resolve(existing.relativize(directory));
        String reason = new RemoveIpc(Path.of("/")).whySafe(real, user, userId);
        if (reason != null) {
            ok("no risk: " + reason);
        } else {
            warn("systemd deletes these topics when " + user + " logs out. Run 'loginctl enable-linger " + user
                    + "', set RemoveIPC=no in /etc/systemd/logind.conf, or choose a --dir in /run.");
        }
    }

    private void checkPermissions(Path directory) throws IOException {
        PosixFileAttributes attributes = Files.readAttributes(directory, PosixFileAttributes.class);
        Set<PosixFilePermission> mode = attributes.permissions();
        String facts = PosixFilePermissions.toString(mode) + " "
                + attributes.owner().getName() + ":" + attributes.group().getName();
        if (mode.contains(PosixFilePermission.OTHERS_WRITE)) {
            warn(facts + ": every user may put topics here. Run 'chmod o-w' on it, or choose a --dir of your own.");
        } else {
            boolean shared = mode.contains(PosixFilePermission.GROUP_WRITE);
            ok(facts + (shared ? ": shared with the group" : ": only the owner can create topics"));
        }
    }

    private void checkTopics(Path directory) throws IOException {
        try (Slipring slipring = Slipring.connect(directory)) {
            List<Reading> readings = Reading.of(slipring, List.of());
            int usable = 0;
            for (Reading reading : readings) {
                Path file = new TopicStore(directory).topicPath(reading.name());
                if (reading.stats() == null) {
                    fail(reading.problem());
                } else if (!Files.isWritable(file)) {
                    warn("you may watch topic '" + reading.name() + "' but not use it. Join its file's group.");
                } else if (Files.getPosixFilePermissions(file).contains(PosixFilePermission.OTHERS_WRITE)) {
                    warn("every user who can reach " + file + " can spoil it. Run 'chmod o-w' on it.");
                } else {
                    usable++;
                }
            }
            if (usable == readings.size()) {
                ok(usable == 0 ? "none yet" : usable + " usable");
            }
        }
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
