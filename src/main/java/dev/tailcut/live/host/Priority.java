package dev.tailcut.live.host;

import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/**
 * Makes threads give way to requests, and to other processes. Such a thread gets a smaller share of a contested core,
 * and on waking it never displaces a running thread (Linux's {@code SCHED_BATCH}).
 *
 * <p>Java 17 has no call for this, and the JVM's own option for it prints a warning unless run by root. So this runs
 * {@code renice} and {@code chrt} on the threads' ids, which needs no privilege. Where that cannot be done, as outside
 * Linux, the threads stay as they were.
 */
public final class Priority {
    /**
     * Leaves a thread a sixth of a core that one other wants. It must not starve: a collection stops every request
     * until this thread has had a turn too. Under {@code SCHED_IDLE} on a full host, that takes most of a second.
     */
    private static final int NICE_STEP = 7;

    private static final int MAX_NICE = 19;

    /** The place of the nice value in {@code /proc/self/stat}, counted from 0 after the command's name. */
    private static final int NICE_FIELD = 16;

    /** Either command takes milliseconds. This only keeps a broken one from hanging its caller. */
    private static final long COMMAND_TIMEOUT_SECONDS = 2;

    /** HotSpot's just-in-time compilers. A thread's name starts with its compiler's. */
    public enum Compiler {
        /** The quick one, which takes code out of the interpreter. */
        C1,
        /** The optimising one, which can keep a core busy for many seconds. */
        C2
    }

    private Priority() {}

    public static void lowerCurrentThread() {
        try {
            lower(Path.of("/proc/thread-self").toRealPath());
        } catch (IOException e) {
            logUnchanged(e);
        }
    }

    /** Once both compilers are lowered, any thread that they add is too, since it inherits from one of theirs. */
    public static void lower(Compiler compiler) {
        try (Stream<Path> threads = Files.list(Path.of("/proc/self/task"))) {
            for (Path thread : threads.toList()) {
                if (nameOf(thread).startsWith(compiler + " Compiler")) {
                    lower(thread);
                }
            }
        } catch (IOException e) {
            logUnchanged(e);
        }
    }

    private static void lower(Path thread) throws IOException {
        String id = String.valueOf(thread.getFileName());
        run(List.of("renice", String.valueOf(Math.min(MAX_NICE, niceOfProcess() + NICE_STEP)), "-p", id));
        run(List.of("chrt", "-b", "-p", "0", id));
    }

    private static int niceOfProcess() throws IOException {
        String stat = Files.readString(Path.of("/proc/self/stat"), StandardCharsets.ISO_8859_1);
        return Integer.parseInt(stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1)[NICE_FIELD]);
    }

    private static String nameOf(Path thread) {
        try {
            return Files.readString(thread.resolve("comm"));
        } catch (IOException threadHasEnded) {
            return "";
        }
    }

    private static void run(List<String> command) throws IOException {
        Process process = new ProcessBuilder(command)
                .redirectOutput(Redirect.DISCARD)
                .redirectError(Redirect.DISCARD)
                .start();
        try {
            process.waitFor(COMMAND_TIMEOUT_SECONDS, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            process.destroyForcibly();
        }
    }

    private static void logUnchanged(IOException cause) {
        LoggerFactory.getLogger("background").debug("a thread keeps its priority: {}", cause.toString());
    }
}
