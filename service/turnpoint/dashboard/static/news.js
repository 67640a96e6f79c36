// Tells a page that was left open when a newer reading is in. It never reloads under the reader.

const EVERY_MS = 15_000;

const news = document.getElementById("news"); // absent from a view of a past vintage

async function isOutdated() {
  try {
    const response = await fetch(news.dataset.source);
    if (!response.ok) return false;
    const { computed_at } = await response.json();
    return Date.parse(computed_at) !== Date.parse(news.dataset.computed);
  } catch {
    return false; // the server may be restarting, and the next look will tell
  }
}

async function look() {
  if (!document.hidden && (await isOutdated())) {
    news.append(news.querySelector("template").content);
  } else {
    setTimeout(look, EVERY_MS);
  }
}

if (news) setTimeout(look, EVERY_MS);
