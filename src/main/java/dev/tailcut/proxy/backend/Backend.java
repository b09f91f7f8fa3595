package dev.tailcut.proxy.backend;

import dev.tailcut.trace.CopyTiming;
import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** One address of a pool, from when it joins until it leaves. Only {@link Health} writes its mutable fields. */
public final class Backend {
    /** Why a backend is ejected. The names appear in /status. */
    public enum DownReason {
        /** It does not accept connections, or fails the TLS handshake. */
        REFUSING,
        /** It takes requests and gives no response. */
        SILENT,
        /** It fails its active health checks. */
        FAILING_CHECKS
    }

    volatile @Nullable DownReason downReason;
    volatile long lastAnswerNanos;

    /** Consecutive requests that got no response. */
    volatile int failuresInARow;

    volatile boolean removed;
    boolean beingChecked;

    /** Consecutive active checks whose result contradicts its present state. */
    int contraryChecks;

    /** How long its last ejection for silence was to last before the first check. */
    long ejectionNanos;

    long ejectedAtNanos;
    long nextCheckNanos;

    private final int number;
    private final Origin origin;
    private final InetSocketAddress address;

    public Backend(int number, Origin origin, InetSocketAddress address) {
        this.number = number;
        this.origin = origin;
        this.address = address;
    }

    /** Its number in the scheduler and in traces, from 0. A later backend may inherit it. */
    public int number() {
        return number;
    }

    public Origin origin() {
        return origin;
    }

    public InetSocketAddress address() {
        return address;
    }

    /** Whether it has left its pool. It may still be finishing copies. */
    public boolean isRemoved() {
        return removed;
    }

    /** Why it is ejected, or null while it is up. */
    public @Nullable DownReason downReason() {
        return downReason;
    }

    @Override
    public String toString() {
        return CopyTiming.backendName(number) + " ("
                + NetUtil.toSocketAddressString(NetUtil.toAddressString(address.getAddress()), address.getPort()) + ")";
    }
}
