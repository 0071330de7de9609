// Runs a generator in short slices, so that no mesh freezes the page. Only the newest request waits.
/* exported createScheduler */

const SLICE = 30; // milliseconds
// Stale work younger than this may finish, or a steady drag would never show a picture.
const PATIENCE = 120;

function createScheduler(setBusy) {
  // Unlike a timer, a message lets input and painting in without a forced delay.
  const channel = new MessageChannel();
  let [running, waiting, started] = [null, null, 0];

  channel.port1.onmessage = () => {
    const now = performance.now();
    if (waiting && (!running || now - started > PATIENCE)) {
      [running, waiting, started] = [waiting, null, now];
    }
    let isDone = true;
    try {
      while (!running.next().done) {
        if (performance.now() - now < SLICE) continue;
        isDone = false;
        break;
      }
    } finally {
      if (isDone) running = null;
      if (running || waiting) channel.port2.postMessage(null);
      else setBusy(false);
    }
  };

  return (work) => {
    if (!running && !waiting) channel.port2.postMessage(null);
    waiting = work;
    setBusy(true);
  };
}
