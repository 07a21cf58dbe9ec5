SELECT user_name, count(*) AS failures, json_format(CAST(array_agg(DISTINCT address) AS JSON)) AS addresses
FROM logins
WHERE day = '${DAY}' AND NOT succeeded
GROUP BY user_name
HAVING count(*) >= 10
