package dev.slipring.service.internal.shared;

import dev.slipring.client.internal.file.SideFiles;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.os.Access;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.agrona.collections.IntHashSet;

/** Names the files of a service's callers. They are side files of its topic, and go when it is deleted. */
public final class CallerFiles {
    private static final Pattern NAME = Pattern.compile("\\.([0-9a-f]+)\\.c([0-9a-f]{1,8})\\.calls");

    private final SideFiles sideFiles;

    public CallerFiles(SideFiles sideFiles) {
        this.sideFiles = sideFiles;
    }

    public Path calls(int caller) {
        return sideFiles.file("c" + Integer.toHexString(caller) + ".calls");
    }

    public Path socket(int caller) {
        return sideFiles.file("c" + Integer.toHexString(caller) + ".sock");
    }

    public Access access() {
        return sideFiles.access();
    }

    /** Returns the callers that have a file, alive or dead. */
    public IntHashSet list() {
        IntHashSet callers = new IntHashSet();
        for (String file : new TopicDirectory(sideFiles.directory()).fileNames()) {
            Matcher name = NAME.matcher(file);
            if (name.matches() && name.group(1).equals(sideFiles.key())) {
                callers.add(Integer.parseUnsignedInt(name.group(2), 16));
            }
        }
        return callers;
    }

    /** Deletes a caller's files. The one that {@link #list} goes by is last, in case this process dies in between. */
    public void delete(int caller) {
        try {
            Files.deleteIfExists(socket(caller));
            Files.deleteIfExists(calls(caller));
        } catch (IOException e) {
            // Another user's, in a sticky directory. That user's next process removes them.
        }
    }
}
