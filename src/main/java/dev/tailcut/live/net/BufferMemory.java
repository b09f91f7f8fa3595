package dev.tailcut.live.net;

import com.sun.management.OperatingSystemMXBean;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufAllocatorMetric;
import io.netty.buffer.ByteBufAllocatorMetricProvider;
import io.netty.util.internal.PlatformDependent;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.LongAdder;

/**
 * The memory that holds all sockets' buffers, and how much of it is in use. Like Netty's allocator, it is one for the
 * whole process.
 *
 * <p>There are two upper bounds on the use, and the lower one counts. What the allocator holds is exact while memory
 * fills, but includes freed chunks, which it may keep for good. What streams are <em>charged</em> is generous, but
 * falls to nothing when they leave.
 */
public final class BufferMemory {
    /** What the JVM takes beside its heap and its buffers: classes, compiled code and threads. */
    private static final long JVM_BYTES = 128L << 20;

    /** A heap that is allowed most of its container seldom fills, so buffers still get an eighth of the container. */
    private static final int LEAST_PART_OF_HOST = 8;

    private static final ByteBufAllocatorMetric ALLOCATOR =
            ((ByteBufAllocatorMetricProvider) ByteBufAllocator.DEFAULT).metric();
    private static final LongAdder CHARGED = new LongAdder();
    private static final List<Runnable> WHEN_EXHAUSTED = new CopyOnWriteArrayList<>();

    private static final OccasionalWarning DROPPING = new OccasionalWarning(
            "the {} MiB for buffers are nearly used up, so stalled connections are reset; give the JVM more memory");

    private static volatile long limitBytes = limitOf(
            PlatformDependent.maxDirectMemory(),
            Runtime.getRuntime().maxMemory(),
            ((OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean()).getTotalMemorySize());

    private BufferMemory() {}

    /**
     * The most that buffers may take. The heap's size counts too, since TLS decrypts into the heap.
     *
     * @param hostBytes the container's limit, or else the machine's memory
     */
    static long limitOf(long maxDirectBytes, long maxHeapBytes, long hostBytes) {
        long besideHeap = Math.max(hostBytes - maxHeapBytes - JVM_BYTES, hostBytes / LEAST_PART_OF_HOST);
        return Math.min(Math.min(maxDirectBytes, maxHeapBytes), besideHeap);
    }

    public static long limitBytes() {
        return limitBytes;
    }

    /** Lets a test run short of memory in a JVM that has plenty. */
    static void limitTo(long bytes) {
        limitBytes = bytes;
    }

    /** The bytes that Netty's allocator holds outside the heap, whether or not the JVM counts them. */
    public static long directBytes() {
        return ALLOCATOR.usedDirectMemory();
    }

    /** Counts bytes that wait in buffers, or with a negative number takes them off again. */
    public static void charge(long bytes) {
        CHARGED.add(bytes);
    }

    static long chargedBytes() {
        return CHARGED.sum();
    }

    /** It is cheap enough to ask at every read and write. */
    public static Pressure pressure() {
        double limit = limitBytes;
        Pressure allocated = Pressure.at((directBytes() + ALLOCATOR.usedHeapMemory()) / limit);
        // The charges change on every loop all the time, so they are summed only when they can matter.
        Pressure pressure = allocated == Pressure.NONE ? allocated : pressureOf(allocated, chargedBytes() / limit);
        if (pressure == Pressure.EXHAUSTED) {
            WHEN_EXHAUSTED.forEach(Runnable::run);
        }
        return pressure;
    }

    /** Combines the pressure that the allocator alone would show with the share of the limit that is charged. */
    static Pressure pressureOf(Pressure allocated, double chargedShare) {
        if (allocated != Pressure.EXHAUSTED) {
            Pressure charged = Pressure.at(chargedShare);
            return charged.isAtLeast(allocated) ? allocated : charged;
        }
        // Freed chunks serve only buffers of their own size, and may be half of the memory by now. So the charges count
        // double, and reads stay small.
        Pressure charged = Pressure.at(2 * chargedShare);
        return charged == Pressure.NONE ? Pressure.HIGH : charged;
    }

    /** Logs, now and then, that connections are being reset for lack of memory. */
    public static void warnOfDropping() {
        DROPPING.give(limitBytes >> 20);
    }

    /** Has the listener run, on any thread, each time that memory is found {@link Pressure#EXHAUSTED}. */
    public static void addListener(Runnable listener) {
        WHEN_EXHAUSTED.add(listener);
    }

    public static void removeListener(Runnable listener) {
        WHEN_EXHAUSTED.remove(listener);
    }
}
