package dev.tailcut.live.host;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** How Linux schedules a thread. */
public record Scheduling(int nice, int policy) {
    private static final int SCHED_BATCH = 3;

    /** Reads a thread's directory under /proc. These are fields 19 and 41 in proc_pid_stat(5). */
    public static Scheduling of(Path thread) throws IOException {
        String[] fields = Files.readString(thread.resolve("stat"))
                .strip()
                .replaceFirst("\\(.*\\)", "name")
                .split(" ");
        return new Scheduling(Integer.parseInt(fields[18]), Integer.parseInt(fields[40]));
    }

    /** What the manual promises for the background threads of a process that is scheduled like this. */
    public Scheduling lowered() {
        return new Scheduling(Math.min(19, nice + 7), SCHED_BATCH);
    }
}
