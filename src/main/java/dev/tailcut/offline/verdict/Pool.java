package dev.tailcut.offline.verdict;

import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.files.text.TextInput;
import java.util.HashMap;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One service: some of a log's requests, and the backends that answered them. Its copies can go to no other. */
public final class Pool {
    /** What shows that the backends are of one service. */
    enum Proof {
        /** The file or the configuration names the service, or the file has nothing but its host. */
        NAMED,
        /** They answer the same URLs, and get the equal shares that one balancer gives. */
        EVEN_SHARES,
        /** They answer the same URLs. */
        SAME_URLS,
        /** They answer the same URLs as others do, but at a speed of their own. */
        OWN_SPEED,
        /** They are the services that are too small or too many to be judged singly. */
        NONE
    }

    /** One backend, whose requests take {@code slowdown} times as long as they would on the pool's quickest. */
    record Backend(String name, List<Integer> requests, double slowdown) {
        /** A backend that is in use does not miss this many of its turns in a row. */
        private static final int MOST_MISSED = 50;

        boolean leftBefore(int request) {
            int last = requests.get(requests.size() - 1);
            return (long) (request - last) * requests.size() > MOST_MISSED * (last - requests.get(0) + 1L)
                    && requests.size() > 1;
        }
    }

    /** One balancer's shares differ by up to this much beyond chance, as when it goes by load. */
    private static final double SHARE_TOLERANCE = 0.1;

    private final String name;
    private final boolean mayBeSeveral;
    private final int[] members;
    private final List<Backend> backends;
    private final List<String> addresses;
    private final Proof proof;
    private final @Nullable Affinity affinity;
    private final Routing.@Nullable Configured configured;

    /** Backends that the file does not name are one, whose name is empty. */
    Pool(
            String name,
            List<Backend> backends,
            Proof proof,
            @Nullable Affinity affinity,
            Routing.@Nullable Configured configured) {
        this.name = TextInput.plain(name);
        this.backends = backends;
        this.proof = proof;
        mayBeSeveral =
                proof == Proof.SAME_URLS || (proof == Proof.OWN_SPEED && affinity == null && !haveEvenShares(backends));
        this.affinity = affinity;
        this.configured = configured;
        addresses = backends.stream()
                .map(Backend::name)
                .filter(address -> !address.isEmpty())
                .toList();
        members = backends.stream()
                .flatMap(backend -> backend.requests().stream())
                .mapToInt(Integer::intValue)
                .sorted()
                .toArray();
    }

    /** Its name in the file or the configuration, or else its host's or its first backend's. */
    public String name() {
        return name;
    }

    /** The names that the file gives its backends, which may be none. */
    public List<String> addresses() {
        return addresses;
    }

    /** The names of those that had not been taken out by the end of the file. */
    public List<String> presentAddresses() {
        return backends.stream()
                .filter(backend -> !backend.name().isEmpty() && !backend.leftBefore(members[members.length - 1]))
                .map(Backend::name)
                .toList();
    }

    /** The part of a request that kept it to one backend in the log, or null if none did. */
    public @Nullable Affinity affinity() {
        return affinity;
    }

    public Routing.@Nullable Configured configured() {
        return configured;
    }

    /** Whether it stands for all the services that are too small to be judged singly. */
    public boolean isRemainder() {
        return proof == Proof.NONE;
    }

    /** Whether a request's key would choose its backend. */
    boolean isHashed() {
        return affinity != null
                || (configured != null && configured.question().plans().placement() == Placement.HASH);
    }

    /** Whether the file gives no name at all to what answered these requests. */
    boolean isAnonymous() {
        return proof != Proof.NAMED && !isRemainder() && addresses().isEmpty();
    }

    boolean tellsBackendsApart() {
        return backends.size() > 1;
    }

    Proof proof() {
        return proof;
    }

    List<Backend> backends() {
        return backends;
    }

    int count() {
        return members.length;
    }

    /** Its requests, in order of their starts. */
    IntStream members() {
        return IntStream.of(members);
    }

    /** A plan that was made for the whole log, with this pool's own placement and budget. */
    Plan adapt(Plan plan, Question question) {
        if (!plan.byKind().isEmpty()) {
            var byKind = new HashMap<>(plan.byKind());
            byKind.replaceAll((kind, own) -> adapt(own, question));
            return Plan.ofKinds(byKind);
        }
        Plan own =
                (configured == null ? question : configured.question()).plans().singleCopy();
        return plan.withPlacement(isHashed() ? Placement.HASH : own.placement(), false)
                .withBudget(own.budget());
    }

    /** Whether nothing but their URLs, and perhaps their speed, says that its backends are of one service. */
    boolean mayBeSeveral() {
        return mayBeSeveral;
    }

    static boolean haveEvenShares(List<Backend> backends) {
        double even = backends.stream()
                .mapToInt(backend -> backend.requests().size())
                .average()
                .orElseThrow();
        return backends.stream().allMatch(backend -> {
            double excess = backend.requests().size() - even;
            // No balancer favours a slow backend.
            double tolerance = excess > 0 && backend.slowdown() > 1 ? 0 : SHARE_TOLERANCE * even;
            return Math.abs(excess) <= tolerance + 3 * Math.sqrt(even);
        });
    }
}
