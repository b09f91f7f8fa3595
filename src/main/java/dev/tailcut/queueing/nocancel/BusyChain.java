package dev.tailcut.queueing.nocancel;

import dev.tailcut.queueing.Sparse;
import dev.tailcut.stochastic.PhaseType;
import org.ejml.data.DMatrixSparseCSC;

/**
 * The servers while all are busy. A state is the crowd in service, the number of copies of the youngest started
 * request that still wait, and, if any do, that request's class. The states with none waiting come first.
 */
final class BusyChain {
    final PhaseCounts phaseCounts;
    final int servers;
    final int replicas;
    /** What happens without a new request starting. This is S in the paper's Table 1. */
    final DMatrixSparseCSC stay;
    /** A finish that starts the next request, if one is waiting: the paper's A. */
    final DMatrixSparseCSC admit;
    /** The same finish when none is, which frees a server. */
    final DMatrixSparseCSC free;

    BusyChain(PhaseType service, int servers, int replicas) {
        this.phaseCounts = new PhaseCounts(service, servers);
        this.servers = servers;
        this.replicas = replicas;
        var staying = new Sparse(size(), size()).add(0, 0, 1, phaseCounts.move(servers));
        var admitting = new Sparse(size(), size());
        for (int k = 0; k < service.classCount(); k++) {
            DMatrixSparseCSC replace = Sparse.product(phaseCounts.finish(servers), phaseCounts.start(servers - 1, k));
            admitting.add(0, offset(replicas - 1, k), service.classWeight(k), replace);
            for (int waiting = 1; waiting < replicas; waiting++) {
                staying.add(offset(waiting, k), offset(waiting, k), 1, phaseCounts.move(servers));
                staying.add(offset(waiting, k), offset(waiting - 1, k), 1, replace);
            }
        }
        stay = staying.build();
        admit = admitting.build();
        free = new Sparse(size(), phaseCounts.size(servers - 1))
                .add(0, 0, 1, phaseCounts.finish(servers))
                .build();
    }

    int size() {
        return phaseCounts.size(servers) * (1 + (replicas - 1) * phaseCounts.service().classCount());
    }

    /** The copies that an arrival starts at once when so many servers are busy. */
    int startedAt(int busy) {
        return Math.min(replicas, servers - busy);
    }

    /** Where an arrival takes the chain from a state with an idle server. */
    DMatrixSparseCSC arrive(int busy) {
        int started = startedAt(busy);
        PhaseType service = phaseCounts.service();
        var chances = new Sparse(phaseCounts.size(busy), busy + started == servers ? size() : phaseCounts.size(busy + started));
        for (int k = 0; k < service.classCount(); k++) {
            chances.add(0, offset(replicas - started, k), service.classWeight(k), phaseCounts.start(busy, k, started));
        }
        return chances.build();
    }

    /** The blocks of one class run from most waiting to fewest, in the order that the chain passes through them. */
    private int offset(int waiting, int k) {
        return waiting == 0 ? 0 : phaseCounts.size(servers) * (k * (replicas - 1) + replicas - waiting);
    }
}
